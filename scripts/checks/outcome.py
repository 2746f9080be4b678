"""The result of a check, and running many checks to one total."""

import os
import subprocess
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path

from scripts.checks.locations import ROOT, find_tool

DEFAULT_JOBS = len(os.sched_getaffinity(0))


@dataclass(frozen=True)
class Outcome:
    """What a linter or a suite of tests came to. `details` is shown if anything failed or was skipped."""

    name: str
    passed: int = 0
    failed: int = 0
    skipped: int = 0
    details: str = ""


Check = Callable[[], Outcome]


def verdict(name: str, *, passed: bool, details: str = "") -> Outcome:
    return Outcome(name, passed=int(passed), failed=int(not passed), details=details)


def run_captured(command: Sequence[str], cwd: Path = ROOT, timeout_s: float = 1800) -> tuple[int, str]:
    """The exit status and all output of a command. One that overruns is killed, and its output says so."""
    try:
        done = subprocess.run(
            command, cwd=cwd, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=timeout_s, check=False
        )
    except subprocess.TimeoutExpired as expired:
        return 1, (expired.output or b"").decode(errors="replace") + f"\nkilled after {timeout_s:g} s"
    except OSError as error:
        return 1, str(error)
    return done.returncode, done.stdout.decode(errors="replace")


def missing_tool(name: str, tool: str) -> Outcome:
    """A developer may lack a tool that Debian does not package, but CI must not pass without it."""
    details = f"{tool} is not installed: install it, or put micromamba on the PATH and run scripts/setup"
    if os.environ.get("CI"):
        return Outcome(name, failed=1, details=details)
    return Outcome(name, skipped=1, details=details)


def run_tool(name: str, tool: str, arguments: Sequence[str], cwd: Path = ROOT) -> Outcome:
    program = find_tool(tool)
    if program is None:
        return missing_tool(name, tool)
    status, output = run_captured([program, *arguments], cwd)
    return verdict(name, passed=status == 0, details=output)


def run_checks(checks: Iterable[Check], jobs: int) -> list[Outcome]:
    """Runs checks side by side, and prints each as it ends."""

    def timed(check: Check) -> tuple[Outcome, float]:
        start = time.monotonic()
        return check(), time.monotonic() - start

    outcomes = []
    with ThreadPoolExecutor(jobs) as pool:
        for future in as_completed([pool.submit(timed, check) for check in checks]):
            outcome, seconds = future.result()
            outcomes.append(outcome)
            label = "FAIL" if outcome.failed else "ok" if outcome.passed else "skip"
            count = outcome.passed + outcome.failed
            print(f"{label:4} {outcome.name} ({f'{count} tests, ' if count > 1 else ''}{seconds:.0f} s)", flush=True)
            if (outcome.failed or outcome.skipped) and outcome.details:
                print(outcome.details.rstrip(), flush=True)
    return outcomes


def print_total(outcomes: Sequence[Outcome]) -> int:
    """Prints the closing lines and returns the exit status."""
    failed = sum(outcome.failed for outcome in outcomes)
    skipped = sum(outcome.skipped for outcome in outcomes)
    if failed:
        print("failed:", ", ".join(outcome.name for outcome in outcomes if outcome.failed))
    if skipped:
        print(f"{skipped} skipped")
    print(f"{sum(outcome.passed for outcome in outcomes)} passed, {failed} failed")
    return 1 if failed else 0
