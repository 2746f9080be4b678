import tempfile
import unittest
from pathlib import Path

from tests.driver.process.cube import cube_faults
from tests.driver.process.programs import environment, read_png, rows_of, run, running, tool, virtual_screen, wait_until

SCREEN_SIZE = 640


def faults_of_vkcube(window_system, env, screenshot):
    # With no frame count, so that the window cannot close before it has been seen.
    with running([tool("vkcube"), "--suppress_popups", "--wsi", window_system], env) as vkcube:
        faults = ["vkcube ended"]

        def looks_right():
            faults[:] = cube_faults(screenshot())
            return not faults

        wait_until(looks_right, vkcube)
        return faults


class UnderXvfb(unittest.TestCase):
    def setUp(self):
        self.screen = self.enterContext(virtual_screen(SCREEN_SIZE))
        self.environment = environment(DISPLAY=self.screen.display, XDG_RUNTIME_DIR=str(self.screen.framebuffer.parent))

    def test_vulkaninfo_runs_clean(self):
        done = run([tool("vulkaninfo"), "--show-formats"], self.environment)
        self.assertEqual(done.stderr, "")
        self.assertRegex(done.stdout, r"deviceName += Tuff")
        self.assertRegex(done.stdout, r"Surface types?\b[^=]*=(.|\n){0,200}VK_KHR_xcb_surface")
        self.assertIn("VK_EXT_shader_object", done.stdout)

    def test_vkcube_draws_300_frames_and_ends(self):
        done = run([tool("vkcube"), "--c", "300"], self.environment)
        self.assertRegex(done.stderr, r"Selected GPU 0: Tuff")
        self.assertNotIn("tuff:", done.stderr)

    def test_vkcube_shows_the_textured_cube_through_xcb(self):
        self.assertEqual(faults_of_vkcube("xcb", self.environment, self.screen.screenshot), [])

    def test_vkcube_shows_the_textured_cube_through_xlib(self):
        self.assertEqual(faults_of_vkcube("xlib", self.environment, self.screen.screenshot), [])

    def test_capture_writes_the_presented_frames_in_the_range(self):
        with tempfile.TemporaryDirectory() as folder:
            capture = {"TUFF_CAPTURE": folder, "TUFF_CAPTURE_FRAMES": "2-3"}
            run([tool("vkcube"), "--c", "6"], self.environment | capture)
            files = sorted(Path(folder).iterdir())
            self.assertEqual([file.name for file in files], ["frame-000002.png", "frame-000003.png"])
            first, second = map(read_png, files)
        self.assertEqual(cube_faults(rows_of(first)), [])
        self.assertTrue(first != second, "the cube turns")


class UnderWeston(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.environment = environment(XDG_RUNTIME_DIR=str(self.folder), WAYLAND_DISPLAY="tuff")
        # --debug lets a client take screenshots.
        options = ["--backend=headless-backend.so", "--use-pixman", "--no-config", "--debug", "--socket=tuff"]
        options += [f"--width={SCREEN_SIZE}", f"--height={SCREEN_SIZE}", f"--log={self.folder}/log"]
        weston = self.enterContext(running([tool("weston"), *options], self.environment))
        wait_until((self.folder / "tuff").exists, weston)

    def screenshot(self):
        run([tool("weston-screenshooter")], self.environment, cwd=self.folder)
        (file,) = self.folder.glob("*.png")
        # Weston's screenshot takes the unused byte of an opaque window for alpha, and divides by it.
        rows = rows_of(read_png(file, "-mix", "-background=#000000"))
        file.unlink()
        return rows

    def test_vkcube_shows_the_textured_cube(self):
        self.assertEqual(faults_of_vkcube("wayland", self.environment, self.screenshot), [])

    def test_vkcube_ends_in_each_present_mode(self):
        for name, mode in {"immediate": "0", "mailbox": "1", "FIFO": "2"}.items():
            with self.subTest(name):
                done = run([tool("vkcube"), "--wsi", "wayland", "--present_mode", mode, "--c", "20"], self.environment)
                self.assertRegex(done.stderr, r"Selected GPU 0: Tuff")
                self.assertNotIn("tuff:", done.stderr)
