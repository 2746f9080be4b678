"""Runs one workload on one driver, in a process of its own."""

import json
import os
import resource
import signal
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from bench.harness.drivers import CACHES_OFF, Driver, prepare
from bench.harness.pictures import Picture, parse_ppm


@dataclass(frozen=True)
class Workload:
    name: str
    set: str
    kind: str
    measure: str  # As bench/workload.h names them.
    size: str
    description: str

    @property
    def is_timed_once(self) -> bool:
        return self.measure != "frame_time"

    @property
    def first_frame(self) -> bool:
        """Its time runs from the start of the process to the end of the first frame."""
        return self.measure.endswith("first_frame")


@dataclass(frozen=True)
class Settings:
    program: Path
    threads: int
    milliseconds: int = 300
    pipelines: bool = False
    timeout_seconds: float = 120


@dataclass(frozen=True)
class Sample:
    milliseconds: float
    peak_memory_mib: float
    device: str
    shader_objects: bool
    picture: Picture
    limit_ms: float | None = None


class RunError(Exception):
    """The process crashed, hung or reported an error."""


def list_workloads(program: Path) -> list[Workload]:
    listing = subprocess.run([program, "--list"], capture_output=True, text=True, check=True).stdout
    return [Workload(**json.loads(line)) for line in listing.splitlines()]


def confine(threads: int) -> None:
    """Keeps later processes to as many CPUs as threads, so that no driver gains from a thread beside its pool."""
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:threads])
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def run_once(workload: Workload, driver: Driver, settings: Settings) -> Sample:
    repeated = ["--frames", "1", "--milliseconds", str(settings.milliseconds)]
    timing = ["--frames", "0"] if workload.is_timed_once else repeated
    command = [str(settings.program), workload.name, *timing, "--picture", "picture.ppm"]
    if settings.pipelines:
        command.append("--pipelines")
    with tempfile.TemporaryDirectory(prefix="tuff-bench-") as name:
        folder = Path(name)
        environment = prepare(driver, settings.threads, folder, os.environ)
        if workload.measure == "warm_first_frame":
            environment = {name: value for name, value in environment.items() if name not in CACHES_OFF}
            execute(command, folder, environment, settings.timeout_seconds)
        start_ns = time.monotonic_ns()
        output = execute(command, folder, environment, settings.timeout_seconds)
        try:
            return read_sample(output, start_ns, workload, parse_ppm((folder / "picture.ppm").read_bytes()))
        except (OSError, ValueError, LookupError) as error:
            raise RunError(f"unreadable result: {error}") from error


def execute(command: list[str], folder: Path, environment: dict[str, str], timeout: float) -> str:
    try:
        done = subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, errors="replace", timeout=timeout, check=False
        )
    except subprocess.TimeoutExpired as error:
        raise RunError(f"did not finish in {timeout:g} s") from error
    if done.returncode < 0:
        raise RunError(f"crashed: {signal.strsignal(-done.returncode)}")
    if done.returncode > 0:
        raise RunError("; ".join(done.stderr.strip().splitlines()[-2:]) or f"exit status {done.returncode}")
    return done.stdout


def read_sample(output: str, start_ns: int, workload: Workload, picture: Picture) -> Sample:
    # A driver may have printed lines of its own.
    report = json.loads([line for line in output.splitlines() if line.startswith('{"device"')][-1])
    if workload.first_frame:
        milliseconds = (report["first_frame_clock_ns"] - start_ns) / 1e6
    else:
        milliseconds = report["first_use_ms"] if workload.is_timed_once else statistics.median(report["frame_ms"])
    return Sample(
        milliseconds=milliseconds,
        limit_ms=report.get("limit_ms"),
        peak_memory_mib=report["peak_memory_kib"] / 1024,
        device="; ".join(filter(None, (report["device"], report["driver_info"]))),
        shader_objects=report["shader_objects"],
        picture=picture,
    )
