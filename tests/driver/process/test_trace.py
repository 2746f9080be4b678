import json
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from tests.driver.process.programs import DRIVER_TESTS, environment, run

LABELLED = [DRIVER_TESTS, "[labelled]"]
LABEL = '"},\\ é \ufffd'


class Trace(unittest.TestCase):
    def test_it_shows_compiles_passes_geometry_and_tiles_under_the_labels(self):
        with tempfile.TemporaryDirectory() as folder:
            run(LABELLED, environment(TUFF_TRACE=f"{folder}/trace-%p.json", TUFF_THREADS="2"))
            (file,) = Path(folder).iterdir()
            events = json.loads(file.read_text())
        self.assertRegex(file.name, r"^trace-\d+\.json$")
        spans = [event for event in events if event["ph"] == "X"]
        names = [span["name"] for span in spans]
        runs = [span["name"] for span in spans if span["cat"] == "job" and span["args"].get("label") == LABEL]
        self.assertGreaterEqual(runs.count("tile"), 16)
        self.assertEqual(runs.count("geometry"), 1)
        self.assertEqual(sum(name.startswith("compiled ") for name in names), 2)
        self.assertLessEqual({"on the queue", f"pass: {LABEL}"}, set(names))
        label = spans[names.index(LABEL)]
        for tile in (span for span in spans if span["name"] == "tile"):
            self.assertTrue(label["ts"] <= tile["ts"] <= label["ts"] + label["dur"])
        self.assertLessEqual({span["tid"] for span in spans}, {each.get("tid") for each in events if each["ph"] == "M"})

    def test_a_file_that_cannot_be_written_gets_one_warning(self):
        done = run(LABELLED, environment(TUFF_TRACE="/dev/null/trace.json"))
        self.assertRegex(done.stderr, r"\Atuff: TUFF_TRACE: cannot write /dev/null/trace.json: .*\n\Z")

    def test_the_perf_map_names_each_shader_on_a_line(self):
        with subprocess.Popen(LABELLED, env=environment(TUFF_PERF_MAP="1"), stdout=subprocess.DEVNULL) as process:
            perf_map = Path(f"/tmp/perf-{process.pid}.map")
        self.addCleanup(perf_map.unlink)
        names = [re.fullmatch(r"[0-9a-f]+ [0-9a-f]+ (.*)", line)[1] for line in perf_map.read_text().splitlines()]
        self.assertRegex(names[0], "^vertex shader ")
        self.assertEqual(names[-1], r'fragment shader "plain\x0ared"')


class DiskCache(unittest.TestCase):
    def verbs(self, **variables):
        log = run(LABELLED, environment(TUFF_LOG="info", **variables)).stderr
        return re.findall(r"^tuff: (compiled|found)", log, re.MULTILINE)

    def test_a_second_process_compiles_nothing_unless_it_distrusts_binaries(self):
        with tempfile.TemporaryDirectory() as folder:
            self.assertEqual(self.verbs(TUFF_CACHE="", XDG_CACHE_HOME=folder), ["compiled"] * 2)
            self.assertEqual(self.verbs(TUFF_CACHE=f"{folder}/tuff"), ["found"] * 2)
            self.assertEqual(self.verbs(TUFF_CACHE=f"{folder}/tuff", TUFF_TRUST_BINARIES="0"), ["compiled"] * 2)

    def test_off_writes_nothing_and_an_unusable_folder_is_silent(self):
        with tempfile.TemporaryDirectory() as folder:
            self.assertEqual(self.verbs(XDG_CACHE_HOME=folder), ["compiled"] * 2)
            self.assertEqual(list(Path(folder).iterdir()), [])
        self.assertEqual(run(LABELLED, environment(TUFF_CACHE="/dev/null/tuff")).stderr, "")
