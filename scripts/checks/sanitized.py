"""Builds the driver and the Catch2 suites again under a sanitizer, and runs them."""

import os
import platform
import subprocess
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from scripts.checks.locations import BUILD, ROOT, runnable_levels
from scripts.checks.outcome import Check, verdict
from scripts.checks.suites import built_suites, run_catch2

TIMEOUT_S = 2400


@dataclass(frozen=True)
class Sanitizer:
    meson_value: str
    # The Catch2 arguments for each suite to run. None runs every suite whole.
    suites: dict[str, list[str]] | None = None


SANITIZERS = {
    "address": Sanitizer("address,undefined"),
    "thread": Sanitizer(
        "thread",
        {
            "base": [],
            "cmdbuf": [],
            "shader_store": ["~*forked*"],
            "raster": [],
            "ray": ["[threads]"],
            "driver": ["[driver],[threads]"],
        },
    ),
}
# The validation layer is no part of what is tested here, and the plain run has it.
SETTINGS = [
    "DRIVER_TESTS_VALIDATION=0",
    "ASAN_OPTIONS=allocator_may_return_null=1",
    "TSAN_OPTIONS=allocator_may_return_null=1",
    "UBSAN_OPTIONS=print_stacktrace=1",
]


def configure(folder: Path, sanitizer: Sanitizer) -> None:
    options = [f"-Db_sanitize={sanitizer.meson_value}", "-Db_lundef=false", "-Doptimization=1"]
    options += ["-Dexamples=false", "-Dcommand=false", "-Dcpp_args=-fno-sanitize-recover=all"]
    options.append("-Dunity_size=16")
    if levels := runnable_levels():
        options.append(f"-Dcpu_levels={max(levels)}")
    subprocess.run([ROOT / "scripts/configure", folder, *options], check=True)


def sanitized_checks(name: str) -> list[Check]:
    sanitizer = SANITIZERS[name]
    folder = BUILD / f"sanitize-{name}"
    if not (folder / "build.ninja").exists():
        configure(folder, sanitizer)
    suites = {suite: command for suite, command, _ in built_suites(folder)}
    chosen = sanitizer.suites or {suite: [] for suite in suites}
    targets = ["libvulkan_tuff.so", *(f"tests/{suite}_tests" for suite in chosen)]
    if subprocess.run(["ninja", "-C", folder, f"-j{os.cpu_count()}", *targets], check=False).returncode != 0:
        return [partial(verdict, f"build with the {name} sanitizer", passed=False)]
    # The sanitizers' fixed address ranges collide with the wider randomisation of newer kernels.
    prefix = ["setarch", platform.machine(), "--addr-no-randomize", "env", *SETTINGS]
    return [
        partial(run_catch2, f"{suite}, {name} sanitizer", [*prefix, *suites[suite], *arguments], TIMEOUT_S)
        for suite, arguments in chosen.items()
    ]
