"""Users keep golden images across upgrades, so no change may move a pixel unnoticed.

Whether these pictures are right is for other tests. If a digest has to change, name the operation that changed in
CHANGELOG.md.
"""

import hashlib
import tempfile
import unittest
from pathlib import Path

from scripts.checks.locations import BUILD
from tests.driver.process.programs import environment, read_png, run, runnable_cpu_levels
from tests.driver.process.variations import asked_runs, varied_settings

DIGESTS = {
    "triangle": "27a76c00860d8f7b",
    "tessellation": "a75c3d5f7ce32631",
    "mesh_shading": "08930db83f899b68",
    "shading_rate": "c18306cf3c653be9",
    "shader_binaries": "4f2ab16e16cfa940",
    "demo": "535596020b309c96",
}
ARGUMENTS = {"demo": ["--frames", "0", "--size", "640x360", "--output", "demo.png"]}


class PinnedPictures(unittest.TestCase):
    def test_each_example_has_its_pinned_pixels(self):
        if "v3" not in runnable_cpu_levels():
            self.skipTest("the digests are those of x86-64-v3 and later")
        for name, digest in DIGESTS.items():
            with self.subTest(name), tempfile.TemporaryDirectory() as folder:
                for settings in varied_settings(asked_runs(1), Path(folder)):
                    run([BUILD / "examples" / name, *ARGUMENTS.get(name, [])], environment(**settings), Path(folder))
                    pixels = read_png(Path(folder, f"{name}.png")).rgb
                    self.assertEqual(hashlib.sha256(pixels).hexdigest()[:16], digest, settings)
