"""Runs the whole runner against fake_deqp.py."""

import contextlib
import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

from scripts.checks.locations import ROOT
from tests.cts.deqp import Deqp
from tests.cts.progress import Progress
from tests.cts.results import Result, Status


class Runner(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.deqp = self.write("deqp-vk", f"#!{sys.executable}\n" + (ROOT / "tests/cts/fake_deqp.py").read_text())
        self.deqp.chmod(0o755)
        for driver in ("ours", "flawless", "broken"):
            self.write(f"{driver}.json", '{"ICD": {"library_path": "libfake.so"}}')
        self.write("known.txt", "")

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name

    def offer(self, *names):
        self.write("cases", "\n".join(f"dEQP-VK.{name}" for name in names))

    def run_cts(self, *arguments):
        return self.cts("deqp-vk", "--driver=ours.json", "--output=out", "--expectations=known.txt", "-j1", *arguments)

    def merge(self, *folders):
        return self.cts("merge", *folders, "--output=out", "--expectations=known.txt")

    def cts(self, *arguments):
        self.write("starts", "")
        environment = {
            **os.environ,
            "PYTHONPATH": str(ROOT),
            "XDG_CACHE_HOME": str(self.folder / "cache"),
            "FAKE_CASES": str(self.folder / "cases"),
            "FAKE_LOG": str(self.folder / "starts"),
        }
        command = [sys.executable, "-m", "tests.cts.main", *arguments]
        return subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, text=True, check=False)

    def statuses(self, driver="ours"):
        results = map(json.loads, (self.folder / f"out/{driver}.jsonl").read_text().splitlines())
        return {result["name"].removeprefix("dEQP-VK."): result["status"] for result in results}

    def listings(self):
        return [word for word in (self.folder / "starts").read_text().split() if word.startswith("--deqp-case=")]

    def table_row(self, stdout, group):
        row = next(line for line in stdout.splitlines() if line.startswith(f"| {group} "))
        return row.replace("|", " ").split()[1:]

    def test_a_batch_goes_on_past_a_crash_a_hang_and_a_lost_device(self):
        wanted = {
            "api.a.pass": "Pass",
            "api.a.crash": "Crash",
            "api.a.fail": "Fail",
            "api.b.hang": "Timeout",
            "api.b.lost": "Fail",
            "api.b.skip": "Skip",
            "api.b.warn": "Warn",
            "draw.a.teardown": "Crash",
        }
        self.offer(*wanted)
        done = self.run_cts("--timeout=3")
        self.assertEqual(self.statuses(), wanted)
        self.assertEqual(done.returncode, 1)
        self.assertEqual(self.table_row(done.stdout, "api"), ["7", "2", "2", "1", "1", "1", "33.33%"])

    def test_failures_are_grouped_with_their_message_and_the_drivers_words(self):
        self.offer("api.a.fail1", "api.a.fail2", "api.a.pass")
        self.assertIn(
            "api.a: 2 unexpected of 3\n  dEQP-VK.api.a.fail1 and 1 like it\n    Fail: wrong <colour> & shape\n"
            "    | driver: \ufffd[31mcannot fail\n",
            self.run_cts().stdout,
        )

    def test_parallel_batches_run_each_case_once(self):
        self.offer(*(f"{group}.a.pass{index}" for group in ("api", "draw") for index in range(10)))
        self.assertEqual(self.run_cts("-j3", "--batch-size=4").returncode, 0)
        self.assertEqual(len((self.folder / "out/ours.jsonl").read_text().splitlines()), 20)
        self.assertEqual(len(self.statuses()), 20)

    def test_a_driver_that_cannot_start_fails_every_case_with_the_reason(self):
        self.offer("api.a.pass1", "api.a.pass2")
        done = self.run_cts("--driver=broken.json")
        self.assertEqual(set(self.statuses("broken").values()), {"Crash"})
        self.assertIn("FATAL ERROR: no device", done.stdout)

    def test_a_listed_case_that_deqp_lacks_is_missing(self):
        self.offer("api.a.pass")
        (self.folder / "lists").mkdir()
        self.write("lists/api.txt", "dEQP-VK.api.a.pass\ndEQP-VK.api.a.gone\n")
        self.assertEqual(self.run_cts("--caselist=lists").returncode, 1)
        self.assertEqual(self.statuses(), {"api.a.pass": "Pass", "api.a.gone": "Missing"})
        self.assertEqual(self.listings(), [])

    def test_a_group_is_listed_when_first_needed_and_then_remembered(self):
        self.offer("api.a.pass", "api.b.pass", "draw.a.pass")
        self.assertEqual(self.run_cts("api", "-x", "api.b", "--list").stdout, "dEQP-VK.api.a.pass\n")
        self.assertEqual(self.listings(), ["--deqp-case=dEQP-VK.api.*"])
        self.assertEqual(len(self.run_cts("api", "draw", "--list").stdout.split()), 3)
        self.assertEqual(self.listings(), ["--deqp-case=dEQP-VK.draw.*"])

    def test_resuming_keeps_whole_results_and_runs_the_rest(self):
        self.offer("api.a.fail1", "api.a.fail2")
        (self.folder / "out").mkdir()
        self.write("out/ours.jsonl", '{"name": "dEQP-VK.api.a.fail1", "status": "Pass"}\n{"name": "dEQP-VK.api.a.fa')
        self.run_cts("--resume")
        self.assertEqual(self.statuses(), {"api.a.fail1": "Pass", "api.a.fail2": "Fail"})
        self.run_cts()
        self.assertEqual(self.statuses(), {"api.a.fail1": "Fail", "api.a.fail2": "Fail"})

    def test_a_known_failure_is_accepted_only_while_it_fails_in_that_way(self):
        self.offer("api.a.fail", "api.a.pass", "api.a.crash")
        self.write("known.txt", "# Why.\n" + "".join(f"dEQP-VK.api.a.{x},Fail\n" for x in ("fail", "pass", "crash")))
        self.assertEqual(self.run_cts("api.a.fail").returncode, 0)
        self.assertEqual(self.run_cts("api.a.crash").returncode, 1)
        done = self.run_cts("api.a.pass")
        self.assertEqual(done.returncode, 1)
        self.assertIn("UnexpectedPass", done.stdout)

    def test_a_second_driver_is_shown_beside_the_first(self):
        self.offer("api.a.fail", "api.a.skip", "api.a.pass")
        stdout = self.run_cts("--compare=flawless.json").stdout
        ours, theirs = ["1", "1", "0", "0", "1", "50.00%"], ["3", "0", "0", "0", "0", "100.00%"]
        self.assertEqual(self.table_row(stdout, "total"), ["3", *ours, *theirs])
        self.assertIn("1 no such feature (dEQP-VK.api.a.skip)", stdout)

    def test_merged_shards_report_what_one_run_does(self):
        self.offer("api.a.fail", "api.a.skip", "api.b.pass", "draw.a.crash", "draw.a.pass")
        whole = self.run_cts("--compare=flawless.json")
        statuses = self.statuses()
        # The sixth shard has no case.
        for shard in range(1, 7):
            self.run_cts("--compare=flawless.json", f"--shard={shard}/6", f"--output=part{shard}")
        shutil.rmtree(self.folder / "out")
        merged = self.merge(*(f"part{shard}" for shard in range(6, 0, -1)))
        self.assertEqual((merged.returncode, merged.stdout), (1, whole.stdout))
        self.assertEqual(self.statuses(), statuses)
        self.assertIn("5 cases in both", self.cts("diff", "out", "out").stdout)

    def test_a_merge_takes_each_whole_shard_of_one_run_once(self):
        self.offer(*(f"api.a.pass{index}" for index in range(4)))
        self.run_cts("--shard=1/2", "--output=first")
        self.run_cts("--shard=2/2", "--output=second")
        self.run_cts("--shard=2/2", "--output=other", "-x", "api.a.pass0")
        shutil.copytree(self.folder / "second", self.folder / "cut")
        self.write("cut/ours.jsonl", (self.folder / "cut/ours.jsonl").read_text()[:-5])
        self.assertEqual(self.merge("first", "second").returncode, 0)
        for folders, complaint in [
            (["first"], "missing: 2"),
            (["first", "second", "first"], "both shard 1"),
            (["first", "other"], "differ in their selection"),
            (["first", "cut"], "cut lacks 1 of 2 results for ours"),
            (["first", "absent"], "absent is not the output folder of a run"),
            (["out"], "choose another output folder"),
        ]:
            with self.subTest(folders):
                done = self.merge(*folders)
                self.assertEqual(done.returncode, 2)
                self.assertIn(complaint, done.stderr)

    def test_a_lost_pass_is_a_regression_even_if_the_case_is_now_unsupported(self):
        self.offer("api.a.fail1", "api.a.fail2", "api.a.skip", "api.a.pass", "draw.a.pass")
        self.run_cts("--driver=flawless.json", "--output=good")
        self.run_cts("api")
        worse, better = self.cts("diff", "good", "out"), self.cts("diff", "out", "good")
        self.assertEqual((worse.returncode, better.returncode), (1, 0))
        self.assertIn("Pass -> Fail (regression): 2\n  dEQP-VK.api.a.fail1 and 1 in its subgroup\n", worse.stdout)
        self.assertIn("Pass -> Skip (regression): 1\n", worse.stdout)
        self.assertIn("4 cases in both, 1 only old, 0 only new", worse.stdout)
        self.assertIn("3 changed, 0 regressions", better.stdout)
        self.run_cts("draw", "--output=apart")
        self.assertIn("no case in common", self.cts("diff", "out", "apart").stderr)

    def test_the_time_left_follows_from_this_runs_cases_alone(self):
        with contextlib.redirect_stderr(io.StringIO()):
            progress = Progress("ours", 10, [Result("a", Status.FAIL), Result("b", Status.PASS)])
        progress.advance(failed=False)
        progress.advance(failed=True)
        self.assertEqual(progress.line(60), "ours: 4/10, 2 failed, 0:01:00 spent, about 0:03:00 left")

    def test_junit_is_well_formed_whatever_the_driver_prints(self):
        self.offer("api.a.fail", "api.a.skip", "api.a.pass")
        self.run_cts("--junit=report.xml")
        suite = ElementTree.parse(self.folder / "report.xml").find("testsuite")
        self.assertEqual(suite.attrib, {"name": "api", "tests": "3", "failures": "1", "skipped": "1"})
        self.assertEqual(suite.find("*/failure").get("message"), "Fail: wrong <colour> & shape")

    def test_bad_input_is_named(self):
        self.offer("api.a.pass")
        self.write("bare.txt", "# Why.\ndEQP-VK.a.b,Fail\n\ndEQP-VK.a.c,Fail\n")
        self.write("odd.txt", "# Why.\ndEQP-VK.a.b,Pass\n")
        for arguments, complaint in [
            (["nothing"], "has no group dEQP-VK.nothing"),
            (["api.b"], "no case matches"),
            (["--shard=3/2"], "from 1 to n"),
            (["--sample=1", "--resume"], "--seed"),
            (["--driver=absent.json"], "absent.json is not a driver's manifest"),
            (["--expectations=bare.txt"], "bare.txt:4: this block has no comment"),
            (["--expectations=odd.txt"], "odd.txt:2: expected 'name,status'"),
            (["--caselist=ours.json"], "ours.json:1:"),
        ]:
            with self.subTest(arguments):
                done = self.run_cts(*arguments)
                self.assertEqual(done.returncode, 2)
                self.assertIn(complaint, done.stderr)

    def test_a_shader_cache_has_one_user_and_loses_a_torn_entry(self):
        deqp = Deqp(self.deqp)
        deqp.cache = self.folder
        entry = (12).to_bytes(4, "little") + bytes(8)
        with deqp.shader_cache("api") as first, deqp.shader_cache("api") as second:
            self.assertNotEqual(first, second)
            first.write_bytes(entry + entry[:7])
        with deqp.shader_cache("api") as again:
            self.assertEqual(again.read_bytes(), entry)
