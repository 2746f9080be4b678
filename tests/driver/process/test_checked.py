import tempfile
import unittest
from pathlib import Path

from scripts.checks.locations import BUILD
from tests.driver.process.programs import DRIVER_TESTS, TUFF, environment, run


class CheckedMode(unittest.TestCase):
    def test_each_fault_is_reported_and_fails_the_run(self):
        done = run([TUFF, "run", "--check", "--", DRIVER_TESTS, "[checked]"], environment(), status=1)
        self.assertIn("All tests passed", done.stdout)
        *reports, total = done.stderr.splitlines()
        self.assertEqual(total, f"tuff: {len(reports)} faults were reported")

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
