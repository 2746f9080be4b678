"""Runs clang-tidy cheaply.

Most of its time goes to library headers, so each build target is checked as one translation unit that includes the
target's sources. Names local to a file must therefore be unique within a target. A clean result is remembered under a
hash of the preprocessed unit and the configuration.
"""

import hashlib
import json
import os
import re
import shlex
import subprocess
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from scripts.checks.locations import BUILD, CACHE, ROOT, find_tool
from scripts.checks.outcome import Check, Outcome, missing_tool, run_captured, verdict

CONFIGURATION = ROOT / ".clang-tidy"
CLEAN_RESULTS = CACHE / "tidy"
PREFERRED_LEVEL = "-DTUFF_CPU_LEVEL=v3"


@dataclass
class Unit:
    """The hand-written sources of one build target, with paths from the root."""

    target: str
    flags: list[str]
    sources: list[str] = field(default_factory=list)
    objects: list[str] = field(default_factory=list)


def language_flags(command: str) -> list[str]:
    """A compile command without its compiler, its files and its warnings, which the build itself reports."""
    words = shlex.split(command)
    first = next(index for index, word in enumerate(words) if word.startswith("-"))
    flags = [word for word in words[first : words.index("-MD")] if not re.match(r"-W|-f.*color", word)]
    return [*flags, "-I..", "-w"]


def sources_of(entry: dict[str, Any]) -> list[str]:
    """With paths from the root. Meson compiles most of them through a file that includes several."""
    path = BUILD / entry["file"]
    names = re.findall(r"#include *<(.+)>", path.read_text()) if re.search(r"-unity\d+$", path.stem) else [path]
    return [os.path.relpath(BUILD / name, ROOT) for name in names]


def plan_units(commands: Iterable[dict[str, Any]], wanted: set[str]) -> list[Unit]:
    """Groups the wanted sources by target. One that several targets build, as kernels are, goes to one of them."""
    units: dict[str, Unit] = {}
    unplaced = set(wanted)
    for entry in sorted(commands, key=lambda entry: PREFERRED_LEVEL not in entry["command"]):
        for source in filter(unplaced.__contains__, sources_of(entry)):
            unplaced.remove(source)
            target = entry["output"].split(".p/")[0]
            unit = units.setdefault(target, Unit(target, language_flags(entry["command"])))
            unit.sources.append(source)
            unit.objects.append(entry["output"])
    return list(units.values())


def generate_headers(units: Sequence[Unit]) -> tuple[int, str]:
    objects = [name for unit in units for name in unit.objects]
    _, listing = run_captured(["ninja", "-t", "query", *objects], BUILD)
    generated = set(re.findall(r"^ +\|\|? (.+)$", listing, re.MULTILINE))
    return run_captured(["ninja", *sorted(generated)], BUILD) if generated else (0, "")


def check_unit(unit: Unit) -> Outcome:
    name = f"clang-tidy {unit.target}"
    tidy, compiler = find_tool("clang-tidy-19"), find_tool("clang++-19")
    if tidy is None or compiler is None:
        return missing_tool(name, "clang-tidy-19" if tidy is None else "clang++-19")

    path = f"lint/{unit.target.replace('/', '_')}.cpp"
    (BUILD / "lint").mkdir(exist_ok=True)
    (BUILD / path).write_text("".join(f'#include "{source}"\n' for source in unit.sources))
    # Generated headers and libraries lie elsewhere than in the build folder's parent.
    command = [tidy, "--quiet", "--config-file=../.clang-tidy", r"--header-filter=^\.\./", path, "--", *unit.flags]

    # Comments and macro definitions are kept, because clang-tidy reads both.
    preprocess = [compiler, *unit.flags, "-E", "-C", "-dD", path]
    preprocessed = subprocess.run(preprocess, cwd=BUILD, capture_output=True, check=False)
    if preprocessed.returncode != 0:
        return verdict(name, passed=False, details=preprocessed.stderr.decode(errors="replace"))
    settings = CONFIGURATION.read_text() + shlex.join(command) + run_captured([tidy, "--version"])[1]
    marker = CLEAN_RESULTS / hashlib.sha256(preprocessed.stdout + settings.encode()).hexdigest()
    if marker.exists():
        return verdict(name, passed=True)

    status, output = run_captured(command, BUILD)
    if status == 0:
        CLEAN_RESULTS.mkdir(parents=True, exist_ok=True)
        marker.touch()
    return verdict(name, passed=status == 0, details=output)


def tidy_checks(sources: set[str]) -> list[Check]:
    """One check for each target that builds any of the .cpp files in `sources`."""
    if not sources:
        return []
    status, output = run_captured([str(ROOT / "scripts/build"), "build.ninja"])
    if status != 0:
        return [partial(verdict, "configuring for clang-tidy", passed=False, details=output)]
    units = plan_units(json.loads((BUILD / "compile_commands.json").read_text()), sources)
    status, output = generate_headers(units)
    if status != 0:
        return [partial(verdict, "generating headers for clang-tidy", passed=False, details=output)]

    checks: list[Check] = [partial(check_unit, unit) for unit in units]
    if unbuilt := sources.difference(*(unit.sources for unit in units)):
        details = "no target builds these, so they cannot be checked: " + ", ".join(sorted(unbuilt))
        checks.append(partial(verdict, "clang-tidy", passed=False, details=details))
    return checks
