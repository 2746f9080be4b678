import tempfile
import unittest
from pathlib import Path

from tests.clients.support import on_driver
from tests.driver.process.programs import read_png, rows_of, running, tool, virtual_screen, wait_until


def first_frame(name):
    with virtual_screen(800) as screen, tempfile.TemporaryDirectory() as folder:
        capture = on_driver("tuff", DISPLAY=screen.display, TUFF_CAPTURE=folder, TUFF_CAPTURE_FRAMES="0")
        frame = Path(folder, "frame-000000.png")
        with running([tool(name)], capture) as demo:
            wait_until(lambda: frame.exists() and b"IEND" in frame.read_bytes()[-8:], demo)
        return [pixel for row in rows_of(read_png(frame)) for pixel in row]


class Vkd3d(unittest.TestCase):
    def test_both_demos_draw_in_red_green_and_blue(self):
        for name in ("vkd3d-triangle", "vkd3d-gears"):
            pixels = first_frame(name)
            for channel in range(3):
                with self.subTest(name, channel=channel):
                    strong = [pixel for pixel in pixels if pixel[channel] > max(128, sum(pixel) - pixel[channel])]
                    self.assertGreater(len(strong), len(pixels) / 200)
