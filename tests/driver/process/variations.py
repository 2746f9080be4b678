"""Settings that must change no bit of a picture.

SAME_BITS_RUNS asks for that many runs of each program. SAME_BITS_MANIFEST names another build to take turns with.
"""

import os
from collections.abc import Iterator
from pathlib import Path

from scripts.checks.locations import ROOT
from tests.driver.process.programs import runnable_cpu_levels


def asked_runs(default: int) -> int:
    return int(os.environ.get("SAME_BITS_RUNS", default))


def varied_settings(runs: int, folder: Path) -> Iterator[dict[str, str]]:
    """Arguments for `environment`. Each build has a cache in `folder`, which is cold in its first run at each level."""
    levels = [{"TUFF_CPU": f"x86-64-{level}"} for level in sorted(runnable_cpu_levels() & {"v3", "v4"})] or [{}]
    manifests = [str(ROOT / "icd.json"), *filter(None, [os.environ.get("SAME_BITS_MANIFEST")])]
    for turn in range(max(runs, len(manifests))):
        build_turn, build = divmod(turn, len(manifests))
        yield {
            "manifest": manifests[build],
            "TUFF_CACHE": str(folder / f"cache-{build}"),
            "TUFF_THREADS": ("2", "7", "1")[turn % 3],
            **levels[build_turn % len(levels)],
        }
