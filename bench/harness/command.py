"""The command line of scripts/bench."""

import argparse
import dataclasses
import json
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from bench.harness import chart, report, sweep, targets
from bench.harness.drivers import DEFAULT_DRIVERS, DRIVER_NAMES, TUFF, Driver, known_drivers
from bench.harness.process import RunError, Settings, Workload, confine, list_workloads, run_once
from bench.harness.results import Comparison, measure, set_means
from scripts.checks.locations import BUILD, ROOT

PROGRAM = BUILD / "bench/workloads"
SWEEP_PROGRAM = BUILD / "bench/sweep/sweep"


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number of 1 or more, not {text!r}")
    return int(text)


def driver_names(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    for name in names:
        if name not in DRIVER_NAMES:
            raise argparse.ArgumentTypeError(f"no driver is called {name!r}; there are {', '.join(DRIVER_NAMES)}")
    return names


def parse_arguments(words: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/bench", description="Compares Tuff with lavapipe and SwiftShader.")
    add = parser.add_argument
    add(
        "workloads", nargs="*", default=["main"], help="workloads, or sets such as main (the default), graphics and all"
    )
    add("--list", action="store_true", help="describe the workloads and stop")
    add("--sweep", nargs="*", metavar="TEXT", help="run the sweep instead: all of it, or the cases that contain a TEXT")
    add("--drivers", type=driver_names, default=DEFAULT_DRIVERS, metavar="A,B", help=f"of {', '.join(DRIVER_NAMES)}")
    add("--rounds", type=positive, default=3, metavar="N", help="processes for each driver and workload (default 3)")
    add("--milliseconds", type=positive, default=300, metavar="N", help="least time a process draws (default 300)")
    add("--threads", type=positive, default=len(os.sched_getaffinity(0)), metavar="N", help="default: every CPU")
    add("--pipelines", action="store_true", help="use pipelines on drivers that have shader objects too")
    add("--tuff", type=Path, metavar="MANIFEST", help="measure this build of Tuff instead of building icd.json's")
    add("--json", type=Path, metavar="FILE", help="also write the results here")
    add("--pictures", type=Path, metavar="FOLDER", help="keep each driver's picture here, as PPM")
    add("--no-build", action="store_true", help="skip scripts/setup and scripts/build")
    add("--targets", type=Path, metavar="FOLDER", help="run everything; write performance.md and .svg here")
    arguments = parser.parse_intermixed_args(words)
    if arguments.targets:
        arguments.workloads, arguments.drivers = ["all"], DRIVER_NAMES
    return arguments


def select_workloads(catalogue: Sequence[Workload], names: Sequence[str]) -> list[Workload]:
    sets = dict.fromkeys(name for each in catalogue for name in (each.set, each.kind))
    known = [*(each.name for each in catalogue), *sets, "all"]
    for name in names:
        if name not in known:
            raise ValueError(f"no workload or set is called {name!r}; there are {', '.join(known)}")
    return [each for each in catalogue if {each.name, each.set, each.kind, "all"}.intersection(names)]


def select_drivers(names: Sequence[str], tuff_manifest: Path | None) -> list[Driver]:
    drivers = [driver for driver in known_drivers(tuff_manifest or ROOT / "icd.json") if driver.name in names]
    for driver in drivers:
        if not driver.manifest.is_file():
            advice = "" if driver.family == TUFF else "; run scripts/setup --peers, or leave it out with --drivers"
            raise ValueError(f"{driver.name} has no manifest at {driver.manifest}{advice}")
    return drivers


def build(arguments: argparse.Namespace) -> None:
    needs_peers = not arguments.list and any(not name.startswith(TUFF) for name in arguments.drivers)
    needs_tuff = not arguments.list and TUFF in arguments.drivers and arguments.tuff is None
    setup = [str(ROOT / "scripts/setup"), *(["--peers"] if needs_peers else [])]
    program = (PROGRAM if arguments.sweep is None else SWEEP_PROGRAM).relative_to(BUILD)
    compile_all = [str(ROOT / "scripts/build"), str(program), *(["libvulkan_tuff.so"] if needs_tuff else [])]
    for command in (setup, compile_all):
        subprocess.run(command, stdout=sys.stderr, check=True)


def keep_pictures(comparison: Comparison, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for series in comparison.series:
        if series.samples:
            picture = series.samples[-1].picture
            header = f"P6\n{picture.width} {picture.height}\n255\n".encode()
            (folder / f"{comparison.workload.name}.{series.driver.name}.ppm").write_bytes(header + picture.rgb)


def benchmark(arguments: argparse.Namespace, catalogue: Sequence[Workload]) -> int:
    workloads = select_workloads(catalogue, arguments.workloads)
    drivers = select_drivers(arguments.drivers, arguments.tuff)
    settings = Settings(PROGRAM, arguments.threads, arguments.milliseconds, arguments.pipelines)
    confine(settings.threads)
    print(f"{report.cpu_name()}; threads: {settings.threads}; rounds: {arguments.rounds}\n", flush=True)

    comparisons = []
    for workload in workloads:
        chosen = targets.drivers_for(workload, drivers) if arguments.targets else drivers
        comparison = measure(workload, chosen, arguments.rounds, lambda what, on: run_once(what, on, settings))
        comparisons.append(comparison)
        print(report.format_comparison(comparison), flush=True)
        if arguments.pictures:
            keep_pictures(comparison, arguments.pictures)

    means = set_means(comparisons, catalogue)
    print(report.format_summary(comparisons, means))
    if arguments.targets:
        arguments.targets.mkdir(parents=True, exist_ok=True)
        (arguments.targets / "performance.svg").write_text(chart.draw(comparisons))
        targets.write_page(arguments.targets / "performance.md", comparisons)
    if arguments.json:
        results = report.to_json(comparisons, means, settings, arguments.rounds)
        arguments.json.write_text(json.dumps(results, indent=2) + "\n")
    return 1 if any(comparison.failed for comparison in comparisons) else 0


def run_sweep(arguments: argparse.Namespace) -> int:
    if arguments.list:
        return subprocess.run([SWEEP_PROGRAM, "--list", *arguments.sweep], check=False).returncode
    own = [name for name in arguments.drivers if name.startswith(TUFF)]
    if not own:
        raise ValueError("the sweep compares Tuff with lavapipe, so --drivers must name tuff or tuff-v3")
    drivers = select_drivers([*own, sweep.PEER], arguments.tuff)
    confine(1)
    print(f"{report.cpu_name()}; CPU time on one thread; rounds: {arguments.rounds}\n", flush=True)
    rows = sweep.measure(SWEEP_PROGRAM, arguments.sweep, drivers, arguments.rounds)
    print(sweep.format_rows(rows))
    if arguments.json:
        arguments.json.write_text(json.dumps([dataclasses.asdict(row) for row in rows], indent=2) + "\n")
    return 0 if all(row.pictures_match for row in rows) else 1


def main(words: Sequence[str]) -> int:
    arguments = parse_arguments(words)
    try:
        if arguments.json and (arguments.json.is_dir() or not arguments.json.parent.is_dir()):
            raise ValueError(f"--json needs a file in a folder that exists, not {arguments.json}")
        if not arguments.no_build:
            build(arguments)
        if arguments.sweep is not None:
            return run_sweep(arguments)
        catalogue = list_workloads(PROGRAM)
        if not arguments.list:
            return benchmark(arguments, catalogue)
        for each in catalogue:
            print(f"{each.name:<16} {each.set:<6} {each.kind:<9} {each.size:<10} {each.description}")
    except (OSError, ValueError, RunError, subprocess.CalledProcessError) as error:
        print(f"bench: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
