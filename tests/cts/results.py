"""The result of a case, and the journal that lets an interrupted run resume."""

import json
import threading
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from enum import StrEnum
from pathlib import Path


class RunnerError(Exception):
    """A fault in the runner's input, worded for the user."""


class Status(StrEnum):
    """deqp-runner's names, which expectation files use."""

    PASS = "Pass"
    WARN = "Warn"
    SKIP = "Skip"
    FAIL = "Fail"
    CRASH = "Crash"
    TIMEOUT = "Timeout"
    MISSING = "Missing"

    @property
    def passed(self) -> bool:
        return self in (Status.PASS, Status.WARN)

    @property
    def failed(self) -> bool:
        return not self.passed and self != Status.SKIP


@dataclass(frozen=True)
class Result:
    name: str
    status: Status
    message: str = ""
    output: str = ""  # What the driver and deqp-vk printed while the case ran.
    seconds: float = 0


def read_journal(path: Path) -> dict[str, Result]:
    """A killed run may have left no file, or half a line, which is dropped."""
    results = {}
    for number, line in enumerate(path.read_text().split("\n")[:-1] if path.exists() else [], start=1):
        try:
            fields = json.loads(line)
            results[fields["name"]] = Result(**{**fields, "status": Status(fields["status"])})
        except (ValueError, KeyError, TypeError) as error:
            raise RunnerError(f"{path}:{number}: not a result ({error})") from error
    return results


def write_journal(path: Path, results: Iterable[Result], mode: str = "w") -> None:
    with path.open(mode) as file:
        file.writelines(json.dumps(asdict(result)) + "\n" for result in results)


class Journal:
    """One driver's results, each written as a line of JSON as soon as it is known."""

    def __init__(self, path: Path, *, resume: bool) -> None:
        self.results = read_journal(path) if resume else {}
        self._path = path
        self._lock = threading.Lock()
        write_journal(path, self.results.values())

    def add(self, result: Result) -> None:
        with self._lock:
            self.results[result.name] = result
            write_journal(self._path, [result], "a")
