"""Each benchmark workload gives one picture, whatever the threads, the CPU level, the cache and the build."""

import hashlib
import json
import tempfile
import unittest
from pathlib import Path

from scripts.checks.locations import BUILD
from tests.driver.process.programs import environment, run
from tests.driver.process.variations import asked_runs, varied_settings

WORKLOADS = BUILD / "bench/workloads"
QUICK_RUNS = 3


def drawing_workloads():
    listed = [json.loads(line) for line in run([WORKLOADS, "--list"]).stdout.splitlines()]
    return [each for each in listed if each["kind"] in {"demos", "graphics", "compute"}]


class SameBits(unittest.TestCase):
    def test_each_workload_has_one_picture(self):
        runs = asked_runs(QUICK_RUNS)
        workloads = drawing_workloads()
        self.assertGreater(len(workloads), 20)
        for workload in workloads:
            shrinks = runs == QUICK_RUNS and workload["kind"] != "compute"
            with self.subTest(workload["name"]), tempfile.TemporaryDirectory() as folder:
                picture = Path(folder, "picture.ppm")
                command = [WORKLOADS, workload["name"], "--frames", "0", "--picture", picture]
                command += ["--size", "480x270"] * shrinks
                digests = {}
                for settings in varied_settings(runs, Path(folder)):
                    run(command, environment(**settings))
                    digests.setdefault(hashlib.sha256(picture.read_bytes()).hexdigest(), settings)
                self.assertEqual(len(digests), 1, list(digests.values()))
