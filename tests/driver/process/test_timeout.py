import os
import platform
import subprocess
import time
import unittest
from signal import SIGCONT

from tests.driver.process.programs import DRIVER_TESTS, environment, run, runnable_cpu_levels, tool


class Timeout(unittest.TestCase):
    def test_each_hang_gets_one_line_and_the_next_device_works(self):
        done = run([DRIVER_TESTS, "[timeout]"], environment(TUFF_TIMEOUT="0.3"))
        lines = done.stderr.splitlines()
        self.assertEqual(len(lines), 11, done.stderr)
        for line in lines:
            self.assertRegex(line, r"^tuff: the device is lost: [a-z ]+ shader \S+ has run for 0.3 s without returning")

    def test_a_stop_in_a_debugger_does_not_count(self):
        with subprocess.Popen(
            [DRIVER_TESTS, "[stopped]"], env=environment(TUFF_TIMEOUT="1.5"), stdout=subprocess.DEVNULL
        ) as process:
            self.assertTrue(os.WIFSTOPPED(os.waitpid(process.pid, os.WUNTRACED)[1]))
            time.sleep(2)
            process.send_signal(SIGCONT)
        self.assertEqual(process.returncode, 0)

    def test_an_emulator_gets_more_time(self):
        if not runnable_cpu_levels() - {"v4"}:
            self.skipTest("the emulator has no AVX-512")
        emulator = tool(f"qemu-{platform.machine()}")
        done = run([emulator, DRIVER_TESTS, "[emulated]"], environment(TUFF_TIMEOUT="0.3"))
        self.assertNotIn("lost", done.stderr)
