"""scripts/bench-threads: what Tuff's threads cost and bring, measured here and simulated for many cores."""

import argparse
import dataclasses
import json
import os
import statistics
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bench.harness.drivers import TUFF, Driver, known_drivers, prepare
from bench.harness.process import execute, list_workloads
from bench.harness.report import cpu_name
from bench.harness.targets import replace_between_marks, table
from bench.threads.simulation import Graph, Overheads, last_submission, replay_us
from scripts.checks.locations import BUILD, ROOT

WORKLOADS = BUILD / "bench/workloads"
OVERHEADS = BUILD / "bench/threads/overheads"
SIMULATED_CORES = (16, 64)
CASES = {
    "awaited": "10,000 tiny dispatches, each submitted and awaited",
    "chain": "The same in one submission, with barriers",
    "medium": "300 dispatches of about 100 microseconds, with barriers",
    "independent": "160 slow dispatches of one workgroup, 16 between barriers",
    "paused": "200 small dispatches 2 ms apart (CPU time)",
    "idle": "300 ms of nothing (CPU time)",
}
DISPATCHES_IN_CHAIN = 10_000


def run(command: Sequence[object], driver: Driver, threads: int, traces: bool = False) -> Any:
    """The program's last line of JSON, or its trace."""
    with tempfile.TemporaryDirectory(prefix="tuff-bench-") as name:
        folder = Path(name)
        if traces:
            driver = dataclasses.replace(driver, settings={"TUFF_TRACE": str(folder / "trace.json")})
        output = execute(list(map(str, command)), folder, prepare(driver, threads, folder, os.environ), 300)
        return json.loads((folder / "trace.json").read_text() if traces else output.splitlines()[-1])


def measure_overheads(tuff: Driver, peer: Driver, cpus: int, rounds: int) -> tuple[Overheads, str]:
    """Those that the simulation needs, and the report."""
    columns = [(tuff, count) for count in sorted({1, 2, cpus, 16, 64})]
    columns += [(peer, cpus)] if peer.manifest.exists() else []
    runs = list(zip(*([run([OVERHEADS], *column) for column in columns] for _ in range(rounds)), strict=True))

    def least(column: int, case: str) -> float:
        return float(min(each[case]["CPU time" in CASES[case]] for each in runs[column]))

    head = ["Milliseconds", *(f"{driver.name}, {count}" for driver, count in columns)]
    rows = ([text, *(f"{least(i, case):.1f}" for i in range(len(columns)))] for case, text in CASES.items())
    asleep, awake = (statistics.median(each[name] for each in runs[0]) for name in ("asleep_us", "awake_us"))
    overheads = Overheads(asleep, awake, job=least(1, "chain") * 1000 / DISPATCHES_IN_CHAIN)
    costs = f"Waking a thread: {asleep:.1f} us; one that lingers: {awake:.1f} us; a job: {overheads.job:.2f} us."
    return overheads, f"{table(head, rows)}\n\n{costs}"


def quietest_graph(workload: str, tuff: Driver, threads: int, rounds: int) -> Graph:
    # With no picture to read back, the last submission is a frame. Earlier ones let every thread touch its memory.
    traces = (run([WORKLOADS, workload, "--frames", 12], tuff, threads, traces=True) for _ in range(rounds))
    return min(map(last_submission, traces), key=lambda graph: graph.work_us)


def scaling_row(workload: str, tuff: Driver, cpus: int, overheads: Overheads, rounds: int) -> list[str]:
    command = [WORKLOADS, workload, "--milliseconds", 200]
    times = [[min(run(command, tuff, threads)["frame_ms"]) for threads in (1, cpus, 64)] for _ in range(rounds)]
    one, all_cpus, crowded = map(min, zip(*times, strict=True))
    gains = []
    for cores in (cpus, *SIMULATED_CORES):
        graph = quietest_graph(workload, tuff, cores, rounds)
        gains.append(replay_us(graph, 1, overheads) / replay_us(graph, cores, overheads))
    efficiencies = (f"{gain / cores:.0%}" for gain, cores in zip(gains[1:], SIMULATED_CORES, strict=True))
    measured = [f"{one:.1f}", f"{one / all_cpus:.2f}x", f"{crowded / all_cpus:.2f}"]
    return [workload, *measured, f"{gains[0]:.2f}x", *efficiencies]


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench-threads", description=__doc__)
    parser.add_argument("workloads", nargs="*", help="default: all of graphics and compute")
    parser.add_argument("--rounds", type=int, default=3, choices=range(1, 100), metavar="N", help="the best counts")
    parser.add_argument("--targets", type=Path, metavar="FOLDER", help="also write the tables into performance.md here")
    arguments = parser.parse_args()
    programs = [each.relative_to(BUILD) for each in (WORKLOADS, OVERHEADS)]
    subprocess.run([ROOT / "scripts/build", "libvulkan_tuff.so", *programs], check=True, stdout=subprocess.DEVNULL)
    known = [each.name for each in list_workloads(WORKLOADS) if each.kind in ("graphics", "compute")]
    if unknown := set(arguments.workloads) - set(known):
        parser.error(f"no workload is called {min(unknown)}; there are {', '.join(known)}")
    drivers = {each.name: each for each in known_drivers(ROOT / "icd.json")}
    cpus = len(os.sched_getaffinity(0))
    overheads, costs = measure_overheads(drivers[TUFF], drivers["lavapipe"], cpus, arguments.rounds)
    opening = f"{cpu_name()}; CPUs: {cpus}; rounds: {arguments.rounds}\n\n{costs}\n"
    print(opening, flush=True)
    head = ["Workload", "One thread, ms", f"{cpus} threads", f"Time of 64 threads over {cpus}", f"Simulated {cpus}"]
    head += [f"Simulated {cores}" for cores in SIMULATED_CORES]
    names = arguments.workloads or known
    scaling = table(head, (scaling_row(name, drivers[TUFF], cpus, overheads, arguments.rounds) for name in names))
    print(scaling)
    if arguments.targets:
        replace_between_marks(arguments.targets / "performance.md", "threads", f"{opening}\n{scaling}")


if __name__ == "__main__":
    main()
