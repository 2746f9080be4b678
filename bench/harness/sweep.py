"""Runs the sweep on Tuff and on lavapipe, and lists its cases with the worst ratio first."""

import json
import os
import statistics
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from bench.harness.drivers import Driver, prepare
from bench.harness.pictures import Picture, compare, parse_ppm
from bench.harness.process import execute

PEER = "lavapipe"
TIMEOUT_SECONDS = 900
LINES = "-lines"  # Vulkan lets drivers differ in which pixels a line covers.


@dataclass(frozen=True)
class Timing:
    cpu_ms: float
    picture: Picture


@dataclass(frozen=True)
class Row:
    case: str
    peer_ms: float
    own_ms: dict[str, float]  # By driver.
    pictures_match: bool

    def ratio(self, driver: str) -> float:
        return self.peer_ms / self.own_ms[driver]


def run_cases(program: Path, texts: Sequence[str], driver: Driver) -> dict[str, Timing]:
    with tempfile.TemporaryDirectory(prefix="tuff-sweep-") as name:
        folder = Path(name)
        command = [str(program), *texts, "--pictures", name]
        output = execute(command, folder, prepare(driver, 1, folder, os.environ), TIMEOUT_SECONDS)
        reports = [json.loads(line) for line in output.splitlines() if line.startswith('{"case"')]
        return {
            each["case"]: Timing(each["cpu_ms"], parse_ppm((folder / each["picture"]).read_bytes())) for each in reports
        }


def to_rows(timings: Mapping[str, Mapping[str, Timing]]) -> list[Row]:
    """From each driver's timings by case. A case's place is decided by its worst ratio."""
    own = {driver: cases for driver, cases in timings.items() if driver != PEER}
    rows = [
        Row(
            case,
            peer.cpu_ms,
            {driver: cases[case].cpu_ms for driver, cases in own.items()},
            case.endswith(LINES) or all(compare(cases[case].picture, peer.picture).matches for cases in own.values()),
        )
        for case, peer in timings[PEER].items()
    ]
    return sorted(rows, key=lambda row: min(map(row.ratio, row.own_ms)))


def measure(program: Path, texts: Sequence[str], drivers: Sequence[Driver], rounds: int) -> list[Row]:
    best: dict[str, dict[str, Timing]] = {driver.name: {} for driver in drivers}
    for _ in range(rounds):
        for driver in drivers:
            kept = best[driver.name]
            for case, timing in run_cases(program, texts, driver).items():
                kept[case] = min(kept.get(case, timing), timing, key=lambda each: each.cpu_ms)
    return to_rows(best)


def format_rows(rows: Sequence[Row]) -> str:
    drivers = list(rows[0].own_ms)
    lines = [f"{'case':<28}{PEER + ' ms':>12}" + "".join(f"{name + ' ms':>12}{'ratio':>8}" for name in drivers)]
    for row in rows:
        figures = "".join(f"{row.own_ms[name]:>12.2f}{row.ratio(name):>7.2f}x" for name in drivers)
        lines.append(f"{row.case:<28}{row.peer_ms:>12.2f}{figures}{'' if row.pictures_match else '  pictures differ'}")
    means = "".join(f"{statistics.geometric_mean(row.ratio(name) for row in rows):>19.2f}x" for name in drivers)
    return "\n".join([*lines, f"{'geometric mean':<40}{means}"])
