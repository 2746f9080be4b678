import json
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path

from scripts.checks.locations import BUILD, ROOT
from tests.driver.process.programs import TUFF, environment, read_png, run, tool

TRIANGLE = BUILD / "examples/triangle"
OTHER_DRIVER = dict.fromkeys(("VK_ICD_FILENAMES", "VK_DRIVER_FILES"), "/nowhere/other.json")


class InFolder(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="a b$'")))

    def tuff(self, *words, status=0, **variables):
        return run([TUFF, *words], environment(**variables), self.folder, status)


class Run(InFolder):
    def test_it_selects_tuff_whatever_the_environment_says(self):
        self.assertIn("Tuff", self.tuff("run", "--", tool("vulkaninfo"), "--summary", **OTHER_DRIVER).stdout)

    def test_arguments_stay_text_and_options_become_settings(self):
        script = 'printf "%s|" "$TUFF_THREADS" "$@"'
        words = ["$(a b)", "--check", "[a,b]", "", "--"]
        for mark in (["--"], []):
            with self.subTest(mark):
                done = self.tuff("run", "--threads", "3", *mark, "sh", "-c", script, "sh", *words)
                self.assertEqual(done.stdout, "3|$(a b)|--check|[a,b]||--|")

    def test_it_passes_on_the_exit_status_and_signals(self):
        for options in ([], ["--check"]):
            with self.subTest(options):
                self.tuff("run", *options, "--", "sh", "-c", "exit 42", status=42)
                self.tuff("run", *options, "--", "sh", "-c", "kill -USR1 $$", status=-signal.SIGUSR1)
                script = "trap 'exit 7' TERM; echo ready; while :; do sleep 0.05; done"
                with subprocess.Popen([TUFF, "run", *options, "--", "sh", "-c", script], stdout=subprocess.PIPE) as it:
                    it.stdout.readline()
                    it.terminate()
                self.assertEqual(it.returncode, 7)

    def test_bad_input_is_named(self):
        self.assertIn("cannot run no-such-program", self.tuff("run", "--", "no-such-program", status=127).stderr)
        self.assertIn("from 1 to 256", self.tuff("run", "--threads", "0", "--", "true", status=1).stderr)
        self.assertIn("--capture", self.tuff("run", "--frames", "3", "--", "true", status=2).stderr)
        self.assertIn("--thread ", self.tuff("run", "--thread", "3", "--", "true", status=2).stderr)
        self.assertIn("program", self.tuff("run", "--", status=2).stderr)
        self.assertIn("dance", self.tuff("dance", status=2).stderr)

    def test_a_program_that_never_presents_has_its_attachments_captured(self):
        self.tuff("run", "--capture", "seen/here", "--trace", "trace.json", "--", TRIANGLE)
        (captured,) = (self.folder / "seen/here").iterdir()
        self.assertEqual(captured.name, "submission-000000-0.png")
        self.assertTrue(read_png(captured) == read_png(self.folder / "triangle.png"))
        self.assertIn("tile", [event["name"] for event in json.loads((self.folder / "trace.json").read_text())])

    def test_a_capture_that_cannot_be_written_gets_one_warning(self):
        done = self.tuff("run", "--capture", "/dev/null/frames", "--", TRIANGLE)
        self.assertRegex(done.stderr, r"\Atuff: TUFF_CAPTURE: .*/dev/null/frames.*\n\Z")


class Doctor(InFolder):
    def test_a_sound_installation_draws(self):
        self.assertRegex(self.tuff("doctor").stdout, r"ok +triangle: drawn by Tuff")

    def test_it_explains_wgpus_override_until_that_is_set(self):
        name = "WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER"
        self.assertRegex(self.tuff("doctor", **{name: "0"}).stdout, rf"note +wgpu: .*version 0. Set {name}=1")
        self.assertNotIn("wgpu", self.tuff("doctor", **{name: "1"}).stdout)

    def test_it_says_what_to_do_about_each_fault(self):
        manifest = self.folder / "tuff_icd.json"
        manifest.write_text(json.dumps({"ICD": {"library_path": "./libvulkan_tuff.so"}}))
        faults = {
            r"FAULT manifest: VK_DRIVER_FILES .*other.json cannot be read. Set it to /": OTHER_DRIVER,
            r"FAULT library: .*install Tuff again": {"VK_DRIVER_FILES": str(manifest)},
            r"FAULT settings: TUFF_THREDS .*`tuff settings`": {"TUFF_THREDS": "2"},
        }
        for advice, variables in faults.items():
            with self.subTest(advice):
                self.assertRegex(self.tuff("doctor", status=1, **variables).stdout, advice)


class Shader(InFolder):
    FILE = ROOT / "tests/driver/released/1/fragment.spv"

    def test_it_shows_each_view(self):
        self.assertRegex(self.tuff("shader", self.FILE).stdout, r"(?s)^fragment shader .* in [\d.]+ ms.*void main\(\)")
        self.assertRegex(self.tuff("shader", "--ir", self.FILE).stdout, r"(?s)== LLVM IR ==.*define ")
        self.assertRegex(self.tuff("shader", "--asm", self.FILE).stdout, r"(?s)== Assembly ==.*\bret")
        self.assertRegex(self.tuff("shader", "--uniform", self.FILE).stdout, r"uniform +linear.*\narithmetic +\d")

    def test_a_file_that_is_no_shader_is_named_with_the_cause(self):
        (self.folder / "text").write_text("void main() {}\n")
        (self.folder / "cut").write_bytes(self.FILE.read_bytes()[:-24])
        for name, cause in {"text": "not SPIR-V", "cut": "SPIR-V word", "missing": "No such file"}.items():
            with self.subTest(name):
                self.assertRegex(self.tuff("shader", name, status=1).stderr, rf"\Atuff: .*{name}.*{cause}.*\n\Z")


class Cache(InFolder):
    def test_it_counts_and_clears_shaders_and_leaves_other_files(self):
        cache = self.folder / "cache"
        self.tuff("run", "--", TRIANGLE, TUFF_CACHE=str(cache))
        (cache / "notes").write_text("mine")
        self.assertIn(": 2 shaders", self.tuff("cache", TUFF_CACHE=str(cache)).stdout)
        self.assertIn(": 0 shaders", self.tuff("cache", "--clear", TUFF_CACHE=str(cache)).stdout)
        self.assertEqual((cache / "notes").read_text(), "mine")


class Reference(InFolder):
    def test_the_settings_page_is_the_one_that_the_table_gives(self):
        page = self.tuff("settings", "--markdown").stdout
        self.assertEqual((ROOT / "docs/settings.md").read_text(), page, "run tuff settings --markdown")

    def test_the_manual_has_commands_options_and_settings(self):
        manual = self.tuff("manual").stdout
        for part in (".SS doctor", r"\-\-capture DIR", "TUFF_TIMEOUT"):
            self.assertIn(part, manual)

    def test_completion_offers_commands_and_their_options(self):
        for words, offer in {"tuff do": "doctor", "tuff run --ch": "--check"}.items():
            ask = f'COMP_WORDS=({words}) COMP_CWORD={words.count(" ")}; _tuff; echo "${{COMPREPLY[@]}}"'
            self.assertEqual(run(["bash", "-c", self.tuff("completion").stdout + ask]).stdout.strip(), offer)
