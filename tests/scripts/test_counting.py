import sys
import unittest

from scripts.checks.outcome import run_captured
from scripts.checks.suites import count_catch2, count_unittest
from scripts.checks.tidy import plan_units


def counts(outcome):
    return outcome.passed, outcome.failed, outcome.skipped


class Catch2Counts(unittest.TestCase):
    def test_test_cases_are_counted_not_assertions(self):
        self.assertEqual(counts(count_catch2("x", 0, "All tests passed (70 assertions in 4 test cases)\n")), (4, 0, 0))
        output = "test cases:  12 |  9 passed | 3 failed\nassertions: 100 | 95 passed | 5 failed\n"
        self.assertEqual(counts(count_catch2("x", 5, output)), (9, 3, 0))

    def test_a_crash_is_a_failure_even_after_the_summary(self):
        self.assertEqual(counts(count_catch2("x", -11, "")), (0, 1, 0))
        self.assertEqual(counts(count_catch2("x", -6, "All tests passed (1 assertion in 1 test case)\n")), (1, 1, 0))

    def test_an_empty_suite_is_a_failure(self):
        self.assertEqual(counts(count_catch2("x", 0, "No tests ran\n")), (0, 1, 0))

    def test_a_hang_is_a_failure(self):
        status, output = run_captured([sys.executable, "-c", "import signal; signal.pause()"], timeout_s=0.2)
        self.assertIn("killed after", output)
        self.assertEqual(counts(count_catch2("x", status, output)), (0, 1, 0))


class UnittestCounts(unittest.TestCase):
    def test_errors_are_failures_and_skips_are_not_passes(self):
        self.assertEqual(counts(count_unittest("x", 0, "Ran 3 tests in 0.1s\n\nOK\n")), (3, 0, 0))
        output = "Ran 9 tests in 0.1s\n\nFAILED (failures=1, errors=2, skipped=4)\n"
        self.assertEqual(counts(count_unittest("x", 1, output)), (2, 3, 4))

    def test_a_crash_or_an_empty_file_is_a_failure(self):
        self.assertEqual(counts(count_unittest("x", -11, "test_a ... ")), (0, 1, 0))
        self.assertEqual(counts(count_unittest("x", 0, "Ran 0 tests in 0.0s\n\nOK\n")), (0, 1, 0))


def compile_command(target, source, flags=""):
    output = f"{target}.p/object.o"
    return {"file": source, "output": output, "command": f"ccache c++ -Werror {flags} -MD -o {output} -c {source}"}


class TidyUnits(unittest.TestCase):
    def test_each_source_is_checked_once_with_its_targets_flags(self):
        commands = [
            compile_command("base/libbase.a", "../base/a.cpp", "-std=c++20"),
            compile_command("base/libbase.a", "../base/b.cpp", "-std=c++20"),
            compile_command("base/libbase.a", "base/generated.cpp", "-std=c++20"),
            compile_command("base/libv2.a", "../base/kernel.cpp", "-DTUFF_CPU_LEVEL=v2"),
            compile_command("base/libv3.a", "../base/kernel.cpp", "-DTUFF_CPU_LEVEL=v3"),
        ]
        units = plan_units(commands, {"base/a.cpp", "base/b.cpp", "base/kernel.cpp"})
        self.assertEqual(
            {unit.target: (unit.flags[0], unit.sources) for unit in units},
            {
                "base/libbase.a": ("-std=c++20", ["base/a.cpp", "base/b.cpp"]),
                "base/libv3.a": ("-DTUFF_CPU_LEVEL=v3", ["base/kernel.cpp"]),
            },
        )
