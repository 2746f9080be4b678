"""Running a workload's process, with shell scripts in its place."""

import tempfile
import unittest
from pathlib import Path

from bench.harness.drivers import Driver, prepare
from bench.harness.pictures import Picture
from bench.harness.process import RunError, Settings, Workload, read_sample, run_once

DRIVER = Driver("peer", "peer", Path("/peer.json"), {"LP_NATIVE_VECTOR_WIDTH": "512"})
REPORT = (
    '{"device": "CPU", "driver_info": "", "shader_objects": false, "first_frame_clock_ns": 45000000, '
    '"peak_memory_kib": 3072, "first_use_ms": 7, "frame_ms": [9, 1, 2]}'
)


class ProcessTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def run_script(self, script, timeout=60, measure="frame_time"):
        program = self.folder / "program"
        program.write_text(f"#!/bin/sh\n{script}\n")
        program.chmod(0o755)
        return run_once(
            Workload("scene", "main", "", measure, "1x1", ""), DRIVER, Settings(program, 2, timeout_seconds=timeout)
        )

    def test_a_sample_is_the_median_frame(self):
        sample = self.run_script(f"printf 'P6\\n1 1\\n255\\nabc' >picture.ppm; echo '{REPORT}'; echo chatter")
        self.assertEqual((sample.milliseconds, sample.peak_memory_mib, sample.picture.rgb), (2, 3, b"abc"))

    def test_start_up_runs_from_before_the_process(self):
        for measure, time in (("first_frame", 40), ("first_use", 7)):
            sample = read_sample(REPORT, 5_000_000, Workload("a", "", "", measure, "1x1", ""), Picture(1, 1, b"abc"))
            self.assertEqual(sample.milliseconds, time)

    def test_a_warm_start_follows_another_with_the_caches_on(self):
        script = f"echo \"cache $TUFF_CACHE\" >>{self.folder}/runs; printf 'P6\\n1 1\\n255\\nabc' >picture.ppm"
        for measure in ("first_frame", "warm_first_frame"):
            self.run_script(f"{script}; echo '{REPORT}'", measure=measure)
        self.assertEqual((self.folder / "runs").read_text(), "cache off\ncache \ncache \n")

    def test_failures_name_their_cause(self):
        for script, cause in (("kill -TERM $$", "crashed"), ("echo no GPU >&2; exit 1", "no GPU"), (":", "unreadable")):
            with self.assertRaisesRegex(RunError, cause):
                self.run_script(script)
        with self.assertRaisesRegex(RunError, "did not finish"):
            self.run_script("exec sleep 60", timeout=0.05)

    def test_every_driver_gets_the_thread_count_and_no_stray_setting(self):
        shell = {"VK_DRIVER_FILES": "other.json", "GALLIVM_PERF": "nopt", "TUFF_THREADS": "1", "TUFF_CPU": "x86-64-v2"}
        environment = prepare(DRIVER, 7, self.folder, shell)
        self.assertEqual((environment["TUFF_THREADS"], environment["LP_NUM_THREADS"]), ("7", "7"))
        self.assertIn("ThreadCount=7", (self.folder / "SwiftShader.ini").read_text())
        self.assertEqual(environment.keys() & shell.keys(), {"TUFF_THREADS", "TUFF_CPU"})
        self.assertEqual(environment["LP_NATIVE_VECTOR_WIDTH"], "512")
