import tempfile
import unittest
from pathlib import Path

from scripts.checks.locations import CACHE
from tests.clients.support import DRIVERS, on_driver
from tests.driver.process.programs import run

FRAMES = 3
# lavapipe 26.2 mixes up the planes when libplacebo draws into a multi-planar image.
DEVICES = {"tuff": "vulkan", "lavapipe": "vulkan:0,disable_multiplane=1"}


def scale(driver, pixel_format, scaler):
    """What FFmpeg said, and the raw frames."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "frames")
        command = [CACHE / "ffmpeg/bin/ffmpeg", "-v", "verbose", "-init_hw_device", DEVICES[driver], "-f", "lavfi"]
        command += ["-i", "testsrc2=size=640x360", "-frames:v", str(FRAMES), "-f", "rawvideo"]
        command += ["-vf", f"format={pixel_format},hwupload,{scaler},hwdownload,format={pixel_format}", output]
        return run(command, on_driver(driver)).stderr, output.read_bytes()


class FFmpeg(unittest.TestCase):
    def check(self, scaler):
        for pixel_format, pixel_bytes in {"rgba": 4, "yuv420p": 1.5}.items():
            with self.subTest(pixel_format):
                (log, frames), (_, peer_frames) = (scale(driver, pixel_format, scaler) for driver in DRIVERS)
                self.assertRegex(log, "Device 0 selected: Tuff")
                self.assertEqual(len(frames), FRAMES * 400 * 226 * pixel_bytes)
                self.assertGreater(len(set(frames)), 150)
                self.assertLessEqual(max(abs(a - b) for a, b in zip(frames, peer_frames, strict=True)), 2)

    def test_scale_vulkan_matches_lavapipe_to_within_rounding(self):
        self.check("scale_vulkan=400:226")

    def test_libplacebo_matches_lavapipe_to_within_rounding(self):
        self.check("libplacebo=w=400:h=226")
