"""Users run their own programs under these tools, and the driver must add no report."""

import os
import platform
import unittest

from scripts.checks.locations import BUILD, ROOT
from tests.driver.process.programs import DRIVER_TESTS, environment, run, runnable_cpu_levels, tool

# Between them they have textures, barriers, every kind of driver thread, and enough frames to start oneTBB.
PROGRAMS = [
    [BUILD / "bench/workloads", "startup", "--size", "150x150", "--frames", "9"],
    [DRIVER_TESTS, "barriers in a loop*"],
]


def preloading(library):
    """GCC's runtimes also serve a program that was not built for them."""
    path = run([tool("g++"), f"-print-file-name={library}"]).stdout.strip()
    return ["setarch", platform.machine(), "--addr-no-randomize", "env", f"LD_PRELOAD={os.path.realpath(path)}"]


class WatchedHosts(unittest.TestCase):
    def expect_silence(self, prefix, programs):
        settings = environment(TUFF_THREADS="3", DRIVER_TESTS_VALIDATION="0")
        for program in programs:
            with self.subTest(program):
                self.assertEqual(run([*prefix, *program], settings).stderr, "")

    def test_leak_sanitizer_finds_nothing(self):
        self.expect_silence(preloading("liblsan.so"), PROGRAMS)

    def test_thread_sanitizer_finds_nothing(self):
        self.expect_silence(preloading("libtsan.so"), [*PROGRAMS, [DRIVER_TESTS, "eight threads*"]])

    def test_valgrind_finds_nothing(self):
        if runnable_cpu_levels() == {"v4"}:
            self.skipTest("Valgrind has no AVX-512")
        options = ["--quiet", "--leak-check=full", "--fair-sched=yes", f"--suppressions={ROOT}/tools/valgrind.supp"]
        self.expect_silence([tool("valgrind"), *options], PROGRAMS)
