import tempfile
import unittest
from pathlib import Path

from tests.clients.support import on_driver
from tests.driver.process.cube import cube_faults
from tests.driver.process.programs import read_png, rows_of, run, running, tool, virtual_screen, wait_until


class CaptureAndReplay(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.display = self.enterContext(virtual_screen(1280)).display

    def capturing_to(self, name, **variables):
        return on_driver("tuff", DISPLAY=self.display, TUFF_CAPTURE=str(self.folder / name), **variables)

    def test_gfxreconstruct_replays_the_frames_that_it_captured(self):
        recording = self.folder / "cube.gfxr"
        layer = {
            "VK_INSTANCE_LAYERS": "VK_LAYER_LUNARG_gfxreconstruct",
            "GFXRECON_CAPTURE_FILE": str(recording),
            "GFXRECON_CAPTURE_FILE_TIMESTAMP": "false",
        }
        run([tool("vkcube"), "--wsi", "xcb", "--c", "5"], self.capturing_to("live", **layer))
        run([tool("gfxrecon-replay"), recording], self.capturing_to("replayed"))
        live, replayed = (read_png(self.folder / name / "frame-000004.png") for name in ("live", "replayed"))
        self.assertEqual(cube_faults(rows_of(live)), [])
        self.assertTrue(live == replayed)

    def test_renderdoc_captures_a_frame_and_replays_it(self):
        env = on_driver("tuff", DISPLAY=self.display, HOME=str(self.folder))
        del env["VK_IMPLICIT_LAYER_PATH"]  # RenderDoc's layer is an implicit one.
        cube = [tool("vkcube"), "--wsi", "xcb", "--c", "1000"]
        with running([tool("renderdoccmd"), "capture", "-w", "-c", self.folder / "cube", *cube], env) as capture:

            def has_captured():
                run([tool("xdotool"), "keydown", "F12", "sleep", "0.2", "keyup", "F12"], env)
                return any(self.folder.glob("*.rdc"))

            wait_until(has_captured, capture)
            capture.wait()
        recording = min(self.folder.glob("*.rdc"))
        replay = [tool("renderdoccmd"), "replay", "--loops", "2", "--width", "500", "--height", "500", recording]
        run(replay, env | {"TUFF_CAPTURE": str(self.folder / "replayed")})
        self.assertEqual(cube_faults(rows_of(read_png(max(self.folder.glob("replayed/frame-*"))))), [])
