"""Finished runs in their output folders: what each was to do, reading one back, and merging shards."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from tests.cts.report import Results
from tests.cts.results import RunnerError, read_journal, write_journal

PLAN_FILE = "plan.json"


@dataclass(frozen=True)
class Plan:
    """Written before the first case, so that a run that was cut short cannot pass for a whole one."""

    selection: str  # A hash of the cases of all the shards.
    shard: int
    shard_count: int
    drivers: list[str]
    cases: list[str]

    def write(self, folder: Path) -> None:
        (folder / PLAN_FILE).write_text(json.dumps(asdict(self)))


@dataclass(frozen=True)
class Run:
    folder: Path
    plan: Plan
    drivers: dict[str, Results]


def selection_hash(names: Sequence[str]) -> str:
    return hashlib.sha256("\n".join(names).encode()).hexdigest()


def journal_path(folder: Path, driver: str) -> Path:
    return folder / f"{driver}.jsonl"


def read_run(folder: Path) -> Run:
    try:
        plan = Plan(**json.loads((folder / PLAN_FILE).read_text()))
    except (OSError, ValueError, TypeError) as error:
        raise RunnerError(f"{folder} is not the output folder of a run: {error}") from error
    drivers: dict[str, Results] = {}
    for driver in plan.drivers:
        results = read_journal(journal_path(folder, driver))
        if left := sum(name not in results for name in plan.cases):
            raise RunnerError(
                f"{folder} lacks {left} of {len(plan.cases)} results for {driver}: finish it with --resume"
            )
        drivers[driver] = {name: results[name] for name in plan.cases}
    return Run(folder, plan, drivers)


def check_shards(runs: Sequence[Run]) -> None:
    """Each shard of one selection must be there once."""
    first = runs[0]
    folders: dict[int, Path] = {}
    for run in runs:
        for field in ("selection", "shard_count", "drivers"):
            if getattr(run.plan, field) != getattr(first.plan, field):
                raise RunnerError(f"{first.folder} and {run.folder} differ in their {field.replace('_', ' ')}")
        if run.plan.shard in folders:
            raise RunnerError(f"{folders[run.plan.shard]} and {run.folder} are both shard {run.plan.shard}")
        folders[run.plan.shard] = run.folder
    if absent := [str(shard) for shard in range(1, first.plan.shard_count + 1) if shard not in folders]:
        raise RunnerError(f"of {first.plan.shard_count} shards, these are missing: {', '.join(absent)}")


def merge(folders: Sequence[Path], output: Path) -> Run:
    """Leaves in `output` what one run of all the cases would have."""
    if any(folder.resolve() == output.resolve() for folder in folders):
        raise RunnerError(f"{output} is one of the shards: choose another output folder")
    runs = [read_run(folder) for folder in folders]
    check_shards(runs)
    cases = sorted(name for run in runs for name in run.plan.cases)
    plan = Plan(runs[0].plan.selection, 1, 1, runs[0].plan.drivers, cases)
    output.mkdir(parents=True, exist_ok=True)
    plan.write(output)
    drivers: dict[str, Results] = {}
    for driver in plan.drivers:
        results = {name: result for run in runs for name, result in run.drivers[driver].items()}
        drivers[driver] = {name: results[name] for name in cases}
        write_journal(journal_path(output, driver), drivers[driver].values())
    return Run(output, plan, drivers)
