import os
import unittest
from pathlib import Path

from tests.driver.process.programs import DRIVER_TESTS, environment, run, runnable_cpu_levels, tool

ONE_DRAW = [DRIVER_TESTS, "a vertex beyond its buffer*"]


def run_scenario(tag):
    return run([DRIVER_TESTS, tag], environment(TUFF_THREADS="3"))


class Host(unittest.TestCase):
    def test_it_may_exit_with_work_in_flight(self):
        # The exit races with the start of the driver's threads.
        self.assertEqual({run_scenario("[exit]").stderr for _ in range(10)}, {""})

    def test_it_may_fork(self):
        self.assertIn("All tests passed", run_scenario("[fork]").stdout)

    def test_it_may_call_vulkan_after_static_destructors(self):
        self.assertIn("the late dispatch gave 42", run_scenario("[late]").stdout)

    def test_listing_the_device_starts_nothing(self):
        self.assertIn("All tests passed", run_scenario("[listed]").stdout)

    def test_a_system_that_forbids_executable_memory_is_named(self):
        if os.uname().machine != "x86_64":
            self.skipTest("the filter is written for x86-64")
        self.assertIn("the system refuses to make the shader's code executable", run_scenario("[no-exec]").stderr)

    def test_it_may_carry_another_llvm(self):
        libraries = {path.resolve() for path in Path("/usr/lib").glob("*/libLLVM*.so*")}
        if not libraries:
            self.skipTest("no shared LLVM is installed")
        for library in libraries:
            with self.subTest(library):
                settings = environment(LD_PRELOAD=str(library), DRIVER_TESTS_VALIDATION="0")
                self.assertEqual(run(ONE_DRAW, settings).stderr, "")

    def test_a_cpu_with_masked_features_gets_the_level_that_it_has(self):
        if not runnable_cpu_levels() >= {"v2", "v3"}:
            self.skipTest("it needs a build for x86-64-v2 and v3")

        def log_on(model, status=0):
            command = [tool("qemu-x86_64"), "-cpu", model, *ONE_DRAW]
            return run(command, environment(TUFF_LOG="info", DRIVER_TESTS_VALIDATION="0"), status=status).stderr

        self.assertIn("x86-64-v3", log_on("Haswell"))
        self.assertIn("x86-64-v2", log_on("Haswell,-fma"))
        self.assertIn("x86-64-v2", log_on("Nehalem"))
        self.assertIn("this CPU is below every instruction set", log_on("core2duo", status=1))

    def test_memory_mappings_threads_and_files_stay_flat(self):
        self.assertIn("in 3 test cases", run_scenario("[flat]").stdout)
