"""The result of a case, and the journal that lets an interrupted run resume."""

import json
import threading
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


class Journal:
    """One driver's results, each written as a line of JSON as soon as it is known."""

    def __init__(self, path: Path, *, resume: bool) -> None:
        self.results: dict[str, Result] = {}
        self._path = path
        self._lock = threading.Lock()
        # A killed run may have left half a line, which is dropped.
        lines = path.read_text().split("\n")[:-1] if resume and path.exists() else []
        for number, line in enumerate(lines, start=1):
            try:
                fields = json.loads(line)
                self.results[fields["name"]] = Result(**{**fields, "status": Status(fields["status"])})
            except (ValueError, KeyError, TypeError) as error:
                raise RunnerError(f"{path}:{number}: not a result ({error}), so the run cannot resume") from error
        path.write_text("".join(line + "\n" for line in lines))

    def add(self, result: Result) -> None:
        with self._lock, self._path.open("a") as file:
            self.results[result.name] = result
            file.write(json.dumps(asdict(result)) + "\n")
