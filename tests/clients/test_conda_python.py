import tempfile
import unittest
from pathlib import Path

from scripts.checks.locations import BUILD, CACHE, ROOT
from tests.driver.process.programs import environment, read_png, run

PREFIX = CACHE / "old-python"
TRIANGLE_MODULE = "tests/clients/libtriangle.so"
# Loaded globally, these libraries' symbols come before those of the tarball's own copies.
IN_PYTHON = """
import ctypes, sys
for library in ("libstdc++.so.6.0.28", "libtbb.so.12.1"):
    ctypes.CDLL(f"{sys.prefix}/lib/{library}", ctypes.RTLD_GLOBAL)
sys.exit(ctypes.CDLL(sys.argv[1]).main())
"""


class CondaPython(unittest.TestCase):
    def test_the_tarball_draws_beside_an_older_libstdcxx_and_onetbb(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        run([ROOT / "scripts/build", TRIANGLE_MODULE])
        run([ROOT / "scripts/package", folder])
        run(["tar", "-xf", *folder.glob("*.tar.gz")], cwd=folder)
        (manifest,) = folder.glob("**/tuff_icd.json")

        command = [PREFIX / "bin/python", "-c", IN_PYTHON, BUILD / TRIANGLE_MODULE]
        run(command, {"VK_ICD_FILENAMES": str(manifest)}, folder)
        inside_python = read_png(folder / "triangle.png")
        run([BUILD / "examples/triangle"], environment(), folder)
        self.assertTrue(inside_python == read_png(folder / "triangle.png"))
