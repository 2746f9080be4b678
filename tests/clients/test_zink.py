import bz2
import json
import random
import re
import subprocess
import unittest

from tests.clients.support import DRIVERS, RESULTS, through_zink
from tests.driver.process.programs import run, tool, virtual_screen

PIGLIT_SEED = 1
PIGLIT_SAMPLE = 2000


def piglit_sample():
    names = run([tool("piglit"), "print-cmd", "--format", "{name}", "gpu"]).stdout.splitlines()
    return random.Random(PIGLIT_SEED).sample(sorted(set(names)), PIGLIT_SAMPLE)


def run_piglit(driver, display, names):
    """The status of each test. The details stay in build/clients."""
    folder = RESULTS / f"piglit-{driver}"
    RESULTS.mkdir(exist_ok=True)
    test_list = folder.with_suffix(".txt")
    test_list.write_text("\n".join(names) + "\n")
    options = ["--all-concurrent", "--overwrite", "--timeout", "120", "-l", "dummy", "--test-list", test_list]
    subprocess.run([tool("piglit"), "run", *options, "gpu", folder], env=through_zink(driver, display), check=True)
    tests = json.loads(bz2.decompress((folder / "results.json.bz2").read_bytes()))["tests"]
    return {name: test["result"] for name, test in tests.items()}


class Zink(unittest.TestCase):
    def setUp(self):
        self.display = self.enterContext(virtual_screen(1280)).display

    def test_glmark2_validates_on_opengl_4_6_as_it_does_over_lavapipe(self):
        tuff, lavapipe = (run([tool("glmark2"), "--validate"], through_zink(d, self.display)).stdout for d in DRIVERS)
        self.assertRegex(tuff, r"GL_RENDERER: +zink.*Tuff")
        self.assertRegex(tuff, r"GL_VERSION: +4\.6")
        self.assertIn("Validation: Success", tuff)
        self.assertEqual(re.findall(".*Validation.*", tuff), re.findall(".*Validation.*", lavapipe))

    def test_piglit_passes_within_one_percent_of_lavapipe(self):
        names = piglit_sample()
        passes = {d: list(run_piglit(d, self.display, names).values()).count("pass") for d in DRIVERS}
        self.assertGreater(passes["lavapipe"], PIGLIT_SAMPLE / 2)
        self.assertGreaterEqual(passes["tuff"], 0.99 * passes["lavapipe"])
