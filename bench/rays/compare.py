"""Times builds and rays on Tuff, lavapipe and Embree, and prints a table of the ratios."""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from bench.harness.drivers import TUFF, known_drivers, prepare
from scripts.checks.locations import ROOT

EMBREE = "embree"
LAVAPIPE = "lavapipe"
TRACERS = (TUFF, LAVAPIPE, "lavapipe-512", EMBREE)
SCENES = ("coast", "cave", "forest", "paths")
PROGRAMS = ROOT / "build/bench/rays"


@dataclass(frozen=True)
class Result:
    count: int
    milliseconds: float
    check: float


Row = dict[str, Result]  # By tracer.


def measure(tracer: str, scene: str, options: argparse.Namespace) -> dict[str, Result]:
    program = PROGRAMS / ("rays_embree" if tracer == EMBREE else "rays_vulkan")
    driver = next((each for each in known_drivers(ROOT / "icd.json") if each.name == tracer), None)
    for needed in (program, *([driver.manifest] if driver else [])):
        if not needed.exists():
            sys.exit(f"{tracer} needs {needed}: run scripts/setup --peers, and then scripts/build afresh")
    command = [str(program), scene, "--size", options.size, "--runs", str(options.runs)]
    with tempfile.TemporaryDirectory() as folder:
        environment = prepare(driver, options.threads, Path(folder), os.environ) if driver else None
        done = subprocess.run(
            [*command, "--threads", str(options.threads)], env=environment, capture_output=True, text=True, check=False
        )
    if done.returncode != 0:
        complaint = f"{tracer} failed on {scene}: {done.stderr.strip()}"
        if tracer == TUFF:
            sys.exit(complaint)
        print(f"{complaint}, so it is left out", file=sys.stderr)
        return {}
    lines = map(json.loads, done.stdout.splitlines())
    return {line["workload"]: Result(line["count"], line[f"{options.clock}_ms"], line["check"]) for line in lines}


def speed_over(row: Row, peer: str) -> float | None:
    """How many times as fast Tuff is as the quicker configuration of the peer."""
    times = [result.milliseconds for name, result in row.items() if name.startswith(peer)]
    return min(times) / row[TUFF].milliseconds if times else None


def print_table(rows: dict[tuple[str, str], Row]) -> None:
    def cell(ratio: float | None) -> str:
        return f"{ratio:.2f}x" if ratio else ""

    print("| Scene | Workload | Count | Tuff, ms | Million a second | Over lavapipe | Over Embree |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for (scene, workload), row in rows.items():
        own = row[TUFF]
        rate = own.count / own.milliseconds / 1000
        ratios = " | ".join(cell(speed_over(row, peer)) for peer in (LAVAPIPE, EMBREE))
        print(f"| {scene} | {workload} | {own.count:,} | {own.milliseconds:.1f} | {rate:.1f} | {ratios} |")
    known = ([ratio for row in rows.values() if (ratio := speed_over(row, peer))] for peer in (LAVAPIPE, EMBREE))
    means = " | ".join(cell(geometric_mean(each)) if each else "" for each in known)
    print(f"| Geometric mean | | | | | {means} |")


def main() -> int:
    parser = argparse.ArgumentParser(prog="bench/rays/run", description=__doc__)
    parser.add_argument("--scenes", nargs="+", choices=SCENES, default=SCENES)
    parser.add_argument("--peers", nargs="*", choices=TRACERS[1:], default=TRACERS[1:])
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    parser.add_argument("--size", default="1024x576", help="of the picture that the rays come from")
    parser.add_argument("--runs", type=int, default=3, help="of each workload, of which the quickest counts")
    parser.add_argument("--rounds", type=int, default=1, help="in which the tracers take turns, against a noisy spell")
    parser.add_argument("--clock", choices=("wall", "cpu"), default="wall", help="cpu is steadier on a busy machine")
    options = parser.parse_args()

    rows: dict[tuple[str, str], Row] = {}
    for scene in options.scenes:
        for tracer in (TUFF, *options.peers) * options.rounds:
            print(f"{scene} on {tracer}", file=sys.stderr)
            for workload, result in measure(tracer, scene, options).items():
                row = rows.setdefault((scene, workload), {})
                row[tracer] = min(result, row.get(tracer, result), key=lambda each: each.milliseconds)
    print_table(rows)

    disagreements = [
        f"{scene}, {workload}: {tracer} finds {result.check:g}, but Tuff {row[TUFF].check:g}"
        for (scene, workload), row in rows.items()
        for tracer, result in row.items()
        if not math.isclose(result.check, row[TUFF].check, rel_tol=0.005)
    ]
    print(*disagreements, sep="\n", file=sys.stderr)
    return 1 if disagreements else 0


if __name__ == "__main__":
    sys.exit(main())
