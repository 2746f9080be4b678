"""Builds, then runs the linters, the Python tests, and the Catch2 suites both plainly and under ASan and UBSan."""

import argparse
import os
import subprocess
import sys
from functools import partial

from scripts.checks.lint import is_python_test, lint_checks, project_files
from scripts.checks.locations import ROOT, find_validation_layer
from scripts.checks.outcome import DEFAULT_JOBS, Check, missing_tool, print_total, run_checks, verdict
from scripts.checks.sanitized import SANITIZERS, sanitized_checks
from scripts.checks.suites import catch2_checks, run_unittest

CLIENTS = "tests/clients/"
CLIENT_TIMEOUT_S = 7200


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/test", description=__doc__)
    parser.add_argument("--no-lint", action="store_true", help="run the tests only")
    parser.add_argument("--clients", action="store_true", help="install real programs and run them on Tuff instead")
    parser.add_argument("--no-sanitizer", action="store_true", help="leave out the second, sanitized build")
    parser.add_argument("--sanitizer", choices=SANITIZERS, help="run only the suites under this sanitizer")
    options = parser.parse_args()

    if options.sanitizer:
        return print_total(run_checks(sanitized_checks(options.sanitizer), DEFAULT_JOBS))

    if subprocess.run([ROOT / "scripts/build"], check=False).returncode != 0:
        return print_total([verdict("build", passed=False)])

    files = project_files()
    python_tests = [name for name in files if is_python_test(name) and name.startswith(CLIENTS) == options.clients]
    if options.clients:
        subprocess.run([ROOT / "scripts/setup", "--clients"], check=True)
        return print_total(run_checks([partial(run_unittest, name, CLIENT_TIMEOUT_S) for name in python_tests], 1))

    checks: list[Check] = catch2_checks()
    checks += [partial(run_unittest, name) for name in python_tests]
    if find_validation_layer() is None:
        os.environ["DRIVER_TESTS_VALIDATION"] = "0"
        checks.append(partial(missing_tool, "validation of the driver tests", "a Vulkan 1.4 validation layer"))
    if not options.no_sanitizer:
        checks += sanitized_checks("address")
    if not options.no_lint:
        checks += lint_checks(files)
    return print_total(run_checks(checks, DEFAULT_JOBS))


if __name__ == "__main__":
    sys.exit(main())
