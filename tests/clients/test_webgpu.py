import json
import unittest

from scripts.checks.locations import CACHE
from tests.clients.support import INPUTS, on_driver
from tests.driver.process.programs import run, tool

# What inputs/passes.wgsl must give.
PIXELS = [channel for y in range(64) for x in range(64) for channel in (x, y, 51, 255)]
SUMS = [sum(number**2 for number in range(first, first + 64)) for first in range(0, 256, 64)]


class WebGpu(unittest.TestCase):
    def check(self, command, **variables):
        results = json.loads(run(command, on_driver("tuff", **variables)).stdout)
        self.assertIn("tuff", results["device"].lower())
        self.assertTrue(results["pixels"] == PIXELS)
        self.assertEqual(results["sums"], SUMS)

    def test_dawn_renders_and_computes(self):
        self.check([tool("node"), INPUTS / "dawn_passes.js", CACHE / "dawn/node_modules/webgpu"])
