"""Known failures: `name,status` lines as deqp-runner reads them, in blocks that each open with their reason."""

from collections.abc import Mapping
from pathlib import Path

from tests.cts.results import Result, RunnerError, Status

Expectations = Mapping[str, Status]


def read_expectations(path: Path) -> Expectations:
    failing = [status for status in Status if status.failed]
    expected: dict[str, Status] = {}
    has_reason = False
    for number, line in enumerate(map(str.strip, path.read_text().splitlines()), start=1):
        if not line or line.startswith("#"):
            has_reason = bool(line)
            continue
        name, _, status = line.partition(",")
        if status not in failing:
            raise RunnerError(f"{path}:{number}: expected 'name,status' with one of {', '.join(failing)}")
        if not has_reason:
            raise RunnerError(f"{path}:{number}: this block has no comment that gives its reason")
        if name in expected:
            raise RunnerError(f"{path}:{number}: {name} is listed twice")
        expected[name] = Status(status)
    return expected


def is_unexpected(result: Result, expected: Expectations) -> bool:
    """A new failure, or a known one that now passes, is skipped or fails in another way."""
    if result.name in expected:
        return result.status != expected[result.name]
    return result.status.failed
