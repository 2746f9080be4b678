"""Runs the formatters, linters, type checks and the include-direction check."""

import argparse
import os
import sys
from collections.abc import Sequence
from functools import partial
from itertools import groupby
from pathlib import Path

from scripts.checks.includes import find_violations
from scripts.checks.locations import ROOT
from scripts.checks.outcome import (
    DEFAULT_JOBS,
    Check,
    Outcome,
    print_total,
    run_captured,
    run_checks,
    run_tool,
    verdict,
)
from scripts.checks.tidy import tidy_checks

LANGUAGES = {".cpp": "c++", ".h": "c++", ".inc": "c++", ".py": "python", ".sh": "shell"}


def project_files() -> list[str]:
    """Every file that Git tracks or would track, by its path from the root."""
    status, listing = run_captured(["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"])
    if status != 0:
        sys.exit(f"lint: Git cannot list the project's files: {listing.strip()}")
    return sorted({name for name in listing.split("\0") if (ROOT / name).is_file()})


def language_of(name: str) -> str | None:
    path = ROOT / name
    if path.suffix:
        return LANGUAGES.get(path.suffix)
    first_line = path.read_bytes().partition(b"\n")[0]
    if not first_line.startswith(b"#!"):
        return None
    return "python" if b"python" in first_line else "shell"


def is_python_test(name: str) -> bool:
    path = Path(name)
    return path.parts[0] == "tests" and (path.match("test_*.py") or path.match("*_test.py"))


def check_includes(selected: Sequence[str]) -> Outcome:
    sources = {name: (ROOT / name).read_text() for name in project_files() if language_of(name) == "c++"}
    violations = [message for message in find_violations(sources) if message.partition(":")[0] in selected]
    return verdict("include direction", passed=not violations, details="\n".join(violations))


def python_checks(files: Sequence[str]) -> list[Check]:
    checks: list[Check] = [
        partial(run_tool, "ruff check", "ruff", ["check", "--output-format=concise", *files]),
        partial(run_tool, "ruff format", "ruff", ["format", "--diff", *files]),
    ]
    # Each top folder is checked apart, because two folders' generators may share a module name.
    typed = [name for name in files if not is_python_test(name)]
    for folder, names in groupby(typed, key=lambda name: Path(name).parts[0]):
        arguments = ["--strict", f"--cache-dir=.mypy_cache/{folder}", *names]
        checks.append(partial(run_tool, f"mypy {folder}", "mypy", arguments))
    return checks


def lint_checks(files: Sequence[str], *, tidy: bool = True) -> list[Check]:
    cpp, python, shell = ([name for name in files if language_of(name) == kind] for kind in ("c++", "python", "shell"))
    checks: list[Check] = []
    if cpp:
        checks.append(partial(run_tool, "clang-format", "clang-format-19", ["--dry-run", "--Werror", *cpp]))
        checks.append(partial(check_includes, cpp))
    if python:
        checks += python_checks(python)
    if shell:
        checks.append(partial(run_tool, "shellcheck", "shellcheck", shell))
    if tidy:
        checks += tidy_checks({name for name in cpp if name.endswith(".cpp")})
    return checks


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/lint", description=__doc__)
    parser.add_argument("paths", nargs="*", help="folders or files, from the project's root (default: everything)")
    parser.add_argument("--no-tidy", action="store_true", help="leave out clang-tidy, the only slow check")
    parser.add_argument("-j", "--jobs", type=int, default=DEFAULT_JOBS, help="checks to run at once")
    options = parser.parse_args()

    everything = project_files()
    selected: set[str] = set()
    for path in options.paths or ["."]:
        found = [name for name in everything if Path(name).is_relative_to(os.path.relpath(ROOT / path, ROOT))]
        if not found:
            parser.error(f"the project has no files at {path}")
        selected.update(found)
    return print_total(run_checks(lint_checks(sorted(selected), tidy=not options.no_tidy), max(options.jobs, 1)))


if __name__ == "__main__":
    sys.exit(main())
