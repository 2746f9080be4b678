import json
import re
import tempfile
import unittest
from pathlib import Path

from scripts.checks.locations import CACHE
from tests.clients.support import INPUTS, on_driver
from tests.driver.process.programs import run, tool, virtual_screen

PASSES = f"{(INPUTS / 'passes.js').read_text()}const code = {json.dumps((INPUTS / 'passes.wgsl').read_text())};"
# What they must give.
PIXELS = [channel for y in range(64) for x in range(64) for channel in (x, y, 51, 255)]
SUMS = [sum(number**2 for number in range(first, first + 64)) for first in range(0, 256, 64)]

IN_NODE = """
  const {create, globals} = require(process.argv[1]);
  Object.assign(globalThis, globals);
  globalThis.gpu = create(["backend=vulkan"]);  // Dawn crashes if this is collected.
  runPasses(gpu, code).then(results => { require("node:fs").writeSync(1, results); process.exit(0); });
"""
IN_FIREFOX = "(async () => runPasses(navigator.gpu, code))().then(dump, dump).then(() => window.close());"
FIREFOX_PREFERENCES = {
    "dom.webgpu.enabled": True,
    "gfx.webgpu.ignore-blocklist": True,
    "browser.dom.window.dump.enabled": True,
    "dom.allow_scripts_to_close_windows": True,
    "network.dns.disabled": True,
    "network.connectivity-service.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "termsofuse.bypassNotification": True,
}


class WebGpu(unittest.TestCase):
    def check(self, command, **variables):
        done = run(command, on_driver("tuff", TUFF_LOG="info", **variables))
        for stage in ("fragment", "compute"):
            self.assertIn(f"tuff: compiled {stage} shader", done.stderr, done.stdout[-500:])
        results = json.loads(re.search(r'\{"pixels".*\}', done.stdout)[0])
        self.assertTrue(results["pixels"] == PIXELS)
        self.assertEqual(results["sums"], SUMS)

    def test_dawn_renders_and_computes(self):
        self.check([tool("node"), "--eval", PASSES + IN_NODE, CACHE / "dawn/node_modules/webgpu"])

    def test_wgpu_in_firefox_renders_and_computes(self):
        profile = Path(self.enterContext(tempfile.TemporaryDirectory()))
        lines = (f'user_pref("{name}", {json.dumps(value)});\n' for name, value in FIREFOX_PREFERENCES.items())
        (profile / "user.js").write_text("".join(lines))
        (profile / "page.html").write_text(f"<script>{PASSES}{IN_FIREFOX}</script>")
        self.check(
            [tool("firefox-esr"), "--profile", profile, (profile / "page.html").as_uri()],
            HOME=str(profile),
            DISPLAY=self.enterContext(virtual_screen(800)).display,
            WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER="1",  # wgpu hides a driver with no conformance version.
        )
