"""The share of a frame that no second thread could help with, from a trace of it."""

import dataclasses
import json
import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from bench.harness.drivers import Driver, prepare
from bench.harness.process import Settings, Workload, execute

Event = Mapping[str, Any]


def share_outside_parallel_work(events: Sequence[Event]) -> float:
    """From the end of the last submission but one to the end of the last, so that recording counts too."""
    ends = sorted(event["ts"] + event["dur"] for event in events if event["name"] == "submission")
    start, end = ends[-2:]
    shared = sum(event["dur"] for event in events if event.get("cat") == "parallel" and start <= event["ts"] < end)
    return float(1 - shared / (end - start))


def serial_share(workload: Workload, tuff: Driver, settings: Settings) -> float:
    """On one thread, so that it is the share of the work, as Amdahl's law wants it."""
    with tempfile.TemporaryDirectory(prefix="tuff-bench-") as folder:
        trace = Path(folder, "trace.json")
        traced = dataclasses.replace(tuff, settings={"TUFF_TRACE": str(trace), "TUFF_THREADS": "1"})
        environment = prepare(traced, settings.threads, Path(folder), os.environ)
        # With no picture to read back, the last submission is a frame.
        command = [str(settings.program), workload.name, "--frames", "3"]
        execute(command, Path(folder), environment, settings.timeout_seconds)
        return share_outside_parallel_work([event for event in json.loads(trace.read_text()) if "dur" in event])


def predicted_speed_up(share: float, cores: int) -> float:
    return 1 / (share + (1 - share) / cores)
