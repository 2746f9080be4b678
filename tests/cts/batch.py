"""Runs a batch of cases, and starts deqp-vk again after each crash or hang."""

import os
import re
import select
import signal
import subprocess
import tempfile
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tests.cts.deqp import Deqp, Driver
from tests.cts.results import Result, Status
from tests.cts.selection import group_of

STATUSES = {
    "Pass": Status.PASS,
    "QualityWarning": Status.WARN,
    "CompatibilityWarning": Status.WARN,
    "NotSupported": Status.SKIP,
    "Waiver": Status.SKIP,
    "Fail": Status.FAIL,
    "ResourceError": Status.FAIL,
    "InternalError": Status.FAIL,
    "DeviceLost": Status.FAIL,
    "Crash": Status.CRASH,
    "Timeout": Status.TIMEOUT,
}
CASE_LINE = re.compile(r"Test case '(.+)'\.\.")
RESULT_LINE = re.compile(rf"  ({'|'.join(STATUSES)}) \((.*?)\)?")
QUIET_LOG = [f"--deqp-log-{part}=disable" for part in ("images", "shader-sources", "decompiled-spirv", "flush")]
# Before its first case deqp-vk builds the whole group, which takes far longer than a case.
START_UP_TIMEOUTS = 5
KEPT_OUTPUT_LINES = 40


@dataclass
class Transcript:
    """What has been printed since a case began or, with no name, since deqp-vk started."""

    name: str = ""
    started: float = field(default_factory=time.monotonic)
    status: Status | None = None
    message: str = ""
    closed: bool = False
    output: deque[str] = field(default_factory=lambda: deque(maxlen=KEPT_OUTPUT_LINES))

    def read(self, line: str) -> None:
        if line in ("DONE!", "ABORTED!"):
            self.closed = True
        elif self.status is None and (match := RESULT_LINE.fullmatch(line)):
            self.status, self.message = STATUSES[match[1]], match[2]
        elif line and not self.closed:
            self.output.append(line)

    def result(self, name: str = "") -> Result:
        status = self.status or Status.CRASH
        output = "\n".join(self.output) if status.failed else ""
        return Result(name or self.name, status, self.message, output, round(time.monotonic() - self.started, 3))


def describe_exit(code: int) -> str:
    return f"died: {signal.strsignal(-code)}" if code < 0 else f"ended with status {code}"


@dataclass(frozen=True)
class BatchRunner:
    deqp: Deqp
    driver: Driver
    timeout_s: float
    report: Callable[[Result], None]
    stop: threading.Event

    def run(self, names: Sequence[str]) -> None:
        remaining = set(names)
        while remaining and not self.stop.is_set():
            for result in self._run_process(sorted(remaining)):
                remaining.discard(result.name)
                self.report(result)

    def _run_process(self, names: Sequence[str]) -> Iterator[Result]:
        """Yields at least one result, unless the run is being stopped."""
        with tempfile.TemporaryDirectory() as scratch, self.deqp.shader_cache(group_of(names[0])) as shader_cache:
            Path(scratch, "cases.txt").write_text("".join(name + "\n" for name in names))
            command = self.deqp.command(
                "--deqp-caselist-file=cases.txt",
                f"--deqp-log-filename={os.devnull}",
                f"--deqp-shadercache-filename={shader_cache}",
                "--deqp-shadercache-truncate=disable",
                *QUIET_LOG,
            )
            # In its own process group, so that Ctrl-C is not recorded as a crash.
            with subprocess.Popen(
                command,
                cwd=scratch,
                env=self.driver.environment,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                process_group=0,
            ) as process:
                try:
                    yield from self._follow(process, names)
                finally:
                    process.kill()

    def _follow(self, process: subprocess.Popen[bytes], names: Sequence[str]) -> Iterator[Result]:
        assert process.stdout is not None
        current = Transcript()
        not_started = set(names)
        unfinished_line = b""
        timed_out = False
        while True:
            if self.stop.is_set():
                return
            limit_s = self.timeout_s * (1 if current.name else START_UP_TIMEOUTS)
            left_s = current.started + limit_s - time.monotonic()
            if left_s <= 0:
                timed_out = True
                break
            if not select.select([process.stdout], [], [], min(left_s, 0.5))[0]:
                continue
            chunk = os.read(process.stdout.fileno(), 1 << 16)
            *lines, unfinished_line = (unfinished_line + (chunk or b"\n")).split(b"\n")
            for line in (raw.decode(errors="replace") for raw in lines):
                if (match := CASE_LINE.fullmatch(line)) and match[1] in not_started:
                    if current.name:
                        yield current.result()
                    not_started.remove(match[1])
                    current = Transcript(match[1])
                else:
                    current.read(line)
            if not chunk:
                break

        code = 0 if timed_out else process.wait()
        # A fault after a case's verdict is laid to that case, so that a crash in tear-down is seen.
        when = "before its first case" if not current.name else "after this case" if current.status else "in this case"
        if timed_out:
            current.status, current.message = Status.TIMEOUT, f"deqp-vk hung for {limit_s:g} s {when}"
        elif code < 0 or (current.status is None and not current.closed):
            current.status, current.message = Status.CRASH, f"deqp-vk {describe_exit(code)} {when}"
        elif not current.name:
            current.status, current.message = Status.MISSING, "deqp-vk did not run this case"
        yield from (current.result(name) for name in ([current.name] if current.name else names))
