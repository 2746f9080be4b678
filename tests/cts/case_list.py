"""The names of the cases: from deqp-vk, cached for each top-level group, or from list files."""

import gzip
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

from tests.cts.deqp import Deqp
from tests.cts.results import RunnerError
from tests.cts.selection import PACKAGE, group_of

CASE_NAME = re.compile(rf"{PACKAGE}\.\w+\.\S+")


def read_list_files(paths: Iterable[Path]) -> Iterator[str]:
    """Files hold a name a line, as in the suite's mustpass folder. A folder stands for the .txt files below it."""
    for path in paths:
        for file in sorted(path.rglob("*.txt")) if path.is_dir() else [path]:
            with file.open(errors="replace") as lines:
                for number, line in enumerate(lines, start=1):
                    name = line.strip().removeprefix("TEST: ")
                    if CASE_NAME.fullmatch(name):
                        yield name
                    elif name and not name.startswith(("#", "GROUP: ")):
                        raise RunnerError(f"{file}:{number}: {name[:80]!r} is not the name of a {PACKAGE} case")


def fill_cache(deqp: Deqp, folder: Path, group: str) -> None:
    """Lists one top-level group, or all for '*'. Each file appears whole or not at all."""
    print(f"listing {PACKAGE}.{group} (kept for later runs)", file=sys.stderr, flush=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        pattern = f"{PACKAGE}.*" if group == "*" else f"{PACKAGE}.{group}.*"
        command = deqp.command("--deqp-runmode=txt-caselist", f"--deqp-case={pattern}")
        done = subprocess.run(command, cwd=scratch, capture_output=True, text=True, errors="replace", check=False)
        listing = Path(scratch, f"{PACKAGE}-cases.txt")
        if done.returncode != 0 or not listing.exists():
            raise RunnerError(f"{deqp.path} could not list {pattern}:\n{done.stdout}{done.stderr}")
        for name, cases in groupby(read_list_files([listing]), group_of):
            partial = Path(scratch, "partial.gz")
            with gzip.open(partial, "wt", compresslevel=1) as file:
                file.writelines(case + "\n" for case in cases)
            os.replace(partial, folder / f"{name}.gz")


def list_cases(deqp: Deqp, groups: set[str] | None) -> Iterator[str]:
    """The cases of the named top-level groups, or of all."""
    folder = deqp.cache / "cases"
    folder.mkdir(parents=True, exist_ok=True)
    complete = folder / "complete"
    if groups is None:
        if not complete.exists():
            fill_cache(deqp, folder, "*")
            complete.touch()
        groups = {path.stem for path in folder.glob("*.gz")}

    for group in sorted(groups):
        path = folder / f"{group}.gz"
        if not path.exists() and not complete.exists():
            fill_cache(deqp, folder, group)
        if not path.exists():
            raise RunnerError(f"{deqp.path} has no group {PACKAGE}.{group}")
        with gzip.open(path, "rt") as lines:
            yield from (line.rstrip() for line in lines)
