import unittest

from tests.driver.process.programs import environment, run, running, tool, virtual_screen, wait_until

# vkcube's window is 500 pixels square, and it clears to 0.2.
WINDOW_SIZE = 500
SCREEN_SIZE = 640
BACKGROUND = (51, 51, 51)


def window_of(screen):
    """The window's rows, found from the first grey pixel."""
    top = next((y for y, row in enumerate(screen) if BACKGROUND in row), None)
    left = 0 if top is None else screen[top].index(BACKGROUND)
    return [row[left:][:WINDOW_SIZE] for row in screen[top:][:WINDOW_SIZE]]


def cube_faults(rows):
    """What keeps a screenshot from being a lit cube with the teal LunarG logo, in the middle of a grey window."""
    margin = [pixel for row in rows[:20] + rows[-20:] for pixel in row]
    cube = [pixel for row in rows for pixel in row if pixel != BACKGROUND]
    middle = [pixel for row in rows[200:300] for pixel in row[200:300]]
    teal = [pixel for pixel in cube if min(pixel[1:]) > pixel[0] + 25]
    rules = {
        "the margin is not grey": set(margin) == {BACKGROUND},
        "the cube is too large or too small": 0.2 < len(cube) / WINDOW_SIZE**2 < 0.45,
        "the cube has holes": middle.count(BACKGROUND) < len(middle) / 50,
        "the logo's colour is missing": 0.05 < len(teal) / max(len(cube), 1) < 0.7,
        "the texture has no detail": len(set(cube)) > 500,
    }
    return [fault for fault, holds in rules.items() if not holds]


class VulkanTools(unittest.TestCase):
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

    def test_vkcube_shows_the_textured_cube(self):
        # With no frame count, so that the window cannot close before it has been seen.
        with running([tool("vkcube"), "--suppress_popups"], self.environment) as vkcube:
            faults = ["vkcube ended"]

            def looks_right():
                faults[:] = cube_faults(window_of(self.screen.screenshot()))
                return not faults

            wait_until(looks_right, vkcube)
            self.assertEqual(faults, [])
