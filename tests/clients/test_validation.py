import tempfile
import unittest
from pathlib import Path

from scripts.checks.locations import BUILD
from tests.driver.process.programs import environment, run

MODES = {"VK_LAYER_VALIDATE_SYNC": "ENABLE_SYNCHRONIZATION", "VK_LAYER_GPUAV_ENABLE": "ENABLE_GPU_ASSISTED"}


def draw_demo(**variables):
    with tempfile.TemporaryDirectory() as folder:
        picture = Path(folder, "demo.ppm")
        command = [BUILD / "examples/demo", "--frames", "0", "--size", "320x180", "--output", picture]
        done = run(command, environment(**variables))
        return done.stdout + done.stderr, picture.read_bytes()


class ValidationLayer(unittest.TestCase):
    def test_the_demo_is_clean_and_unchanged_under_each_mode(self):
        _, plain = draw_demo()
        for variable, name in MODES.items():
            with self.subTest(name):
                said, picture = draw_demo(validation=True, VK_LAYER_REPORT_FLAGS="error,info", **{variable: "1"})
                self.assertIn(name, said)
                self.assertNotRegex(said, "Validation Error|tuff:")
                self.assertTrue(picture == plain)
