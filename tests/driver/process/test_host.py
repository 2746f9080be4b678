import os
import unittest

from tests.driver.process.programs import DRIVER_TESTS, environment, run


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

    def test_a_system_that_forbids_executable_memory_is_named(self):
        if os.uname().machine != "x86_64":
            self.skipTest("the filter is written for x86-64")
        self.assertIn("the system refuses to make the shader's code executable", run_scenario("[no-exec]").stderr)

    def test_memory_mappings_threads_and_files_stay_flat(self):
        self.assertIn("in 3 test cases", run_scenario("[flat]").stdout)
