"""Each benchmark workload gives one picture, whatever the threads, the CPU level, the cache and the build.

SAME_BITS_RUNS=20 makes that many runs of each at its full size. SAME_BITS_MANIFEST names another build to join in.
"""

import hashlib
import itertools
import json
import os
import tempfile
import unittest
from pathlib import Path

from scripts.checks.locations import BUILD, ROOT
from tests.driver.process.programs import environment, run, runnable_cpu_levels

WORKLOADS = BUILD / "bench/workloads"
QUICK_RUNS = 3


def drawing_workloads():
    listed = [json.loads(line) for line in run([WORKLOADS, "--list"]).stdout.splitlines()]
    return [each for each in listed if each["kind"] in {"demos", "graphics", "compute"}]


def settings_in_turn():
    """Each build in turn takes the next thread count and level, so that a few runs see all of the three."""
    levels = [{"TUFF_CPU": f"x86-64-{level}"} for level in sorted(runnable_cpu_levels() & {"v3", "v4"})] or [{}]
    manifests = [str(ROOT / "icd.json"), *filter(None, [os.environ.get("SAME_BITS_MANIFEST")])]
    for turn in itertools.count():
        build_turn, build = divmod(turn, len(manifests))
        yield {
            "manifest": manifests[build],
            "TUFF_THREADS": ("2", "7", "1")[turn % 3],
            **levels[build_turn % len(levels)],
        }


class SameBits(unittest.TestCase):
    def test_each_workload_has_one_picture(self):
        runs = int(os.environ.get("SAME_BITS_RUNS", QUICK_RUNS))
        workloads = drawing_workloads()
        self.assertGreater(len(workloads), 20)
        for workload in workloads:
            shrinks = runs == QUICK_RUNS and workload["kind"] != "compute"
            with self.subTest(workload["name"]), tempfile.TemporaryDirectory() as folder:
                picture = Path(folder, "picture.ppm")
                command = [WORKLOADS, workload["name"], "--frames", "0", "--picture", picture]
                command += ["--size", "480x270"] * shrinks
                digests = {}
                for settings in itertools.islice(settings_in_turn(), runs):
                    # Each build has a cache of its own, which is cold in the first run of each level.
                    cache = Path(folder, hashlib.sha256(settings["manifest"].encode()).hexdigest())
                    run(command, environment(TUFF_CACHE=str(cache), **settings))
                    digests.setdefault(hashlib.sha256(picture.read_bytes()).hexdigest(), settings)
                self.assertEqual(len(digests), 1, list(digests.values()))
