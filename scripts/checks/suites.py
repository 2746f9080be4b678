"""Runs Catch2 programs and Python unittest files, and counts their test cases from their closing lines."""

import json
import re
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from scripts.checks.locations import BUILD
from scripts.checks.outcome import Check, Outcome, run_captured


def reconcile(outcome: Outcome, status: int) -> Outcome:
    """A suite that crashed, hung or ran nothing has failed, whatever it printed."""
    ran = outcome.passed + outcome.failed + outcome.skipped
    if outcome.failed or (status == 0 and ran):
        return outcome
    reason = f"the suite ended with status {status}" if status else "the suite ran no test"
    return Outcome(outcome.name, outcome.passed, 1, outcome.skipped, f"{outcome.details}\n{reason}")


def count_catch2(name: str, status: int, output: str) -> Outcome:
    counts: dict[str, int] = {}
    if match := re.search(r"^All tests passed \(.* in (\d+) test cases?\)", output, re.MULTILINE):
        counts["passed"] = int(match[1])
    elif match := re.search(r"^test cases:.*", output, re.MULTILINE):
        counts = {kind: int(count) for count, kind in re.findall(r"\| +(\d+) ([a-z ]*[a-z])", match[0])}
    passed, failed, skipped = (counts.get(kind, 0) for kind in ("passed", "failed", "skipped"))
    return reconcile(Outcome(name, passed, failed, skipped, output), status)


def count_unittest(name: str, status: int, output: str) -> Outcome:
    match = re.search(r"^Ran (\d+) tests? in .*\n\n(?:OK|FAILED)(.*)\s*\Z", output, re.MULTILINE)
    if match is None:
        return reconcile(Outcome(name, details=output), status)
    counts = {kind: int(count) for kind, count in re.findall(r"(\w[\w ]*)=(\d+)", match[2])}
    failed = counts.get("failures", 0) + counts.get("errors", 0)
    skipped = counts.get("skipped", 0)
    details = output if failed else "\n".join(line for line in output.splitlines() if "... skipped" in line)
    # Each failed subtest is counted, so there can be more failures than tests.
    return reconcile(Outcome(name, max(int(match[1]) - failed - skipped, 0), failed, skipped, details), status)


def run_catch2(name: str, command: Sequence[str], timeout_s: float) -> Outcome:
    return count_catch2(f"Catch2 {name}", *run_captured(command, timeout_s=timeout_s))


def run_unittest(path: str, timeout_s: float = 1800) -> Outcome:
    module = ".".join(Path(path).with_suffix("").parts)
    command = [sys.executable, "-m", "unittest", "--verbose", module]
    return count_unittest(path, *run_captured(command, timeout_s=timeout_s))


def built_suites(folder: Path) -> list[tuple[str, list[str], float]]:
    """The name, command and timeout of each Catch2 program of a build folder."""
    tests = json.loads((folder / "meson-info/intro-tests.json").read_text())
    return [(test["name"], test["cmd"], test["timeout"]) for test in tests]


def catch2_checks() -> list[Check]:
    return [partial(run_catch2, *suite) for suite in built_suites(BUILD)]
