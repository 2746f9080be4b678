import json
import tempfile
import unittest
from pathlib import Path

from scripts.checks.locations import BUILD
from tests.driver.process.programs import DRIVER_TESTS, TUFF, environment, run


class CheckedMode(unittest.TestCase):
    def test_each_fault_is_reported_and_fails_the_run(self):
        done = run([TUFF, "run", "--check", "--", DRIVER_TESTS, "[checked]"], environment(), status=1)
        self.assertIn("All tests passed", done.stdout)
        *reports, total = (line for line in done.stderr.splitlines() if " was met " not in line)
        self.assertEqual(total, f"tuff: {len(reports)} faults were reported")

    def test_sarif_has_the_rule_the_line_the_count_and_names_as_text(self):
        with tempfile.TemporaryDirectory() as folder:
            sarif = Path(folder, "faults.sarif")
            cases = "a store past a buffer*,a report gives the source line*,a missing barrier names*"
            run([TUFF, "run", "--sarif", sarif, "--", DRIVER_TESTS, cases], environment(), status=1)
            results = json.loads(sarif.read_text())["runs"][0]["results"]
        barrier, store, line = sorted(results, key=lambda each: (each["ruleId"], each["locations"] != []))
        self.assertEqual((store["ruleId"], store["occurrenceCount"]), ("out-of-bounds", 12))
        place = line["locations"][0]["physicalLocation"]
        self.assertEqual((place["artifactLocation"]["uri"], place["region"]["startLine"]), ("sums.comp", 27))
        self.assertIn('buffer "100%s "odd""', barrier["message"]["text"])

    def test_a_suppressed_fault_is_neither_printed_nor_counted(self):
        for text, is_known in {
            "# Known.\r\n\r\nOut-Of-Bounds: *SUMS.comp\r\n": True,
            "race: *sums.comp": False,
        }.items():
            with self.subTest(text), tempfile.TemporaryDirectory() as folder:
                known = Path(folder, "known.txt")
                known.write_bytes(text.encode("utf-8-sig"))
                # The test itself fails if it hears nothing, so only the command's own status is passed on.
                program = ["sh", "-c", '"$0" "$1"; true', DRIVER_TESTS, "a report gives the source line*"]
                done = run([TUFF, "run", "--suppress", known, "--", *program], environment(), status=int(not is_known))
                self.assertEqual(done.stderr == "", is_known)

    def test_a_pixel_is_explained(self):
        command = [TUFF, "run", "--pixel", "5,9", "--values", "--", DRIVER_TESTS, "[pixel]"]
        story = run(command, environment()).stderr
        for step in (
            "colour 0 is cleared to (0, 0, 0, 0)",
            "halved = 0.5",
            "colour 0 is now (1, 0, 0, 1)",
            "is rejected by the depth test: 0.7",
            "is discarded",
            "gives (0, 0, 1, 1) for colour 0, and blending (ONE, ADD, ONE) combines it with (1, 0, 0, 1)",
            "colour 0 is now (1, 0, 1, 1)",
        ):
            self.assertIn(step, story)
            story = story[story.index(step) :]
        self.assertNotIn("(0, 1, 0, 1) for colour", story)

    def test_correct_programs_get_no_report_and_the_same_picture(self):
        programs = {name: [] for name in ("triangle", "tessellation", "mesh_shading", "shading_rate")}
        programs["demo"] = ["--frames", "0", "--size", "320x180", "--output", "demo.png"]
        for name, arguments in programs.items():
            with self.subTest(name), tempfile.TemporaryDirectory() as folder:
                pictures = []
                for options in ([], ["--check"]):
                    command = [TUFF, "run", *options, "--", BUILD / "examples" / name, *arguments]
                    self.assertEqual(run(command, environment(), Path(folder)).stderr, "")
                    pictures.append(Path(folder, f"{name}.png").read_bytes())
                self.assertTrue(pictures[0] == pictures[1])

    def test_printf_needs_neither_a_layer_nor_checked_mode(self):
        lines = run([DRIVER_TESTS, "[printf]"], environment()).stderr.splitlines()
        self.assertEqual(lines, ["tuff: 0: 0.50, 1.00 at 100% %s", "tuff: 1: 0.50, 2.00 at 100% %s"])
