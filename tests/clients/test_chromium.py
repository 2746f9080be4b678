import os
import tempfile
import unittest
from pathlib import Path

from bench.harness.pictures import compare
from tests.clients.support import INPUTS, on_driver
from tests.driver.process.programs import read_png, run, tool

OFFLINE = ["--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND"]


def render(back_end, driver):
    """The page's text, whose title names the renderer, and its screenshot."""
    options = ["--headless", "--no-first-run", *OFFLINE, "--use-gl=angle", f"--use-angle={back_end}"]
    options += ["--enable-gpu", "--ignore-gpu-blocklist", "--window-size=256,400", "--dump-dom"]
    if os.geteuid() == 0:
        options.append("--no-sandbox")  # Chromium does not start as root without it.
    with tempfile.TemporaryDirectory() as folder:
        options += [f"--user-data-dir={folder}", f"--screenshot={folder}/page.png"]
        page = run([tool("chromium"), *options, (INPUTS / "scene.html").as_uri()], on_driver(driver)).stdout
        return page, read_png(Path(folder, "page.png"))


class Chromium(unittest.TestCase):
    def test_a_webgl_2_page_matches_swiftshaders_screenshot(self):
        page, picture = render("vulkan", "tuff")
        peer_page, peer_picture = render("swiftshader", "swiftshader")
        self.assertRegex(page, "<title>ANGLE.*Tuff")
        self.assertRegex(peer_page, "<title>ANGLE.*SwiftShader")
        self.assertGreater(len(set(picture.rgb)), 150)
        difference = compare(picture, peer_picture)
        self.assertTrue(difference.matches, difference)
