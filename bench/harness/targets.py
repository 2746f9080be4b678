"""Tuff's speed targets, and the tables of docs/performance.md."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from bench.harness.drivers import TUFF, TUFF_ONE_THREAD, TUFF_V3, Driver
from bench.harness.process import Workload
from bench.harness.report import format_ratio
from bench.harness.results import Comparison, Series, geometric_mean

HEAVY_MS = 10  # On one thread.
TEN_TIMES = {
    "triangles": ("more-triangles", "tiny-triangles"),
    "draws": ("more-draws", "interface"),
    "pixels": ("more-pixels", "scene"),
    "shader size": ("longer-shader", "long-shader"),
}


def drivers_for(workload: Workload, drivers: Sequence[Driver]) -> list[Driver]:
    """Leaves out the runs that no target needs. A scaling workload keeps one peer, to vouch for its picture."""
    if workload.kind == "scaling":
        return [each for each in drivers if each.name in (TUFF, "lavapipe")]
    return [
        each
        for each in drivers
        if workload.kind in ("graphics", "compute") or each.name not in (TUFF_V3, TUFF_ONE_THREAD)
    ]


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join("| " + " | ".join(row) + " |" for row in [head, ["---"] * len(head), *rows])


def at_least(name: str, target: float, ratio: float | None) -> list[str]:
    return [name, f"{target:g}x or more", format_ratio(ratio), "yes" if ratio and ratio >= target else "**no**"]


def at_most(name: str, target: float, ratio: float | None) -> list[str]:
    return [name, f"{target:g}x or less", format_ratio(ratio), "yes" if ratio and ratio <= target else "**no**"]


def v3_ratio(comparison: Comparison) -> float | None:
    peers = [each for each in map(comparison.named, ("lavapipe", "swiftshader")) if each and each.counts]
    return comparison.ratio_to(min(peers, key=lambda each: each.median_ms, default=None), TUFF_V3)


def thread_gain(comparison: Comparison) -> float | None:
    return comparison.ratio_to(comparison.named(TUFF_ONE_THREAD))


def memory_share(comparison: Comparison) -> float | None:
    own, peer = comparison.tuff, comparison.named("lavapipe")
    return own.peak_memory_mib / peer.peak_memory_mib if own and peer and own.counts and peer.counts else None


def worst_row(kind: str, target: float, comparisons: Sequence[Comparison]) -> list[str]:
    worst = min(comparisons, key=lambda each: each.ratio or 0)
    return at_least(f"The worst {kind} workload (`{worst.workload.name}`)", target, worst.ratio)


def target_rows(comparisons: Sequence[Comparison]) -> list[list[str]]:
    named = {each.workload.name: each for each in comparisons}
    graphics, compute = (
        [each for each in comparisons if each.workload.kind == kind] for kind in ("graphics", "compute")
    )
    compared = [each for each in comparisons if each.workload.kind != "scaling"]
    heavy = [
        each
        for each in graphics + compute
        if (one := each.named(TUFF_ONE_THREAD)) and one.counts and one.median_ms >= HEAVY_MS
    ]
    largest = max(compared, key=lambda each: memory_share(each) or 0)

    def own_ratio(slower: str, faster: str) -> float | None:
        first, second = named[slower].tuff, named[faster].tuff
        return first.median_ms / second.median_ms if first and second and first.counts and second.counts else None

    return [
        at_least("Graphics, geometric mean", 5, geometric_mean([each.ratio for each in graphics])),
        at_least("Compute, geometric mean", 12, geometric_mean([each.ratio for each in compute])),
        worst_row("graphics", 3, graphics),
        worst_row("compute", 5, compute),
        at_least("Graphics at x86-64-v3", 5, geometric_mean([v3_ratio(each) for each in graphics])),
        at_least("Compute at x86-64-v3", 12, geometric_mean([v3_ratio(each) for each in compute])),
        at_least("Cold start to the first frame", 3, named["startup"].ratio),
        at_least("A device made and destroyed", 1, named["device-cycle"].ratio),
        at_least("200 shaders created and drawn", 4, named["new-shaders"].ratio),
        at_least("1,000 combinations of state", 20, named["new-states"].ratio),
        at_least("A shader from its binary, against from SPIR-V", 20, own_ratio("from-spirv", "from-binaries")),
        at_least(
            "Two threads against one, geometric mean of the heavy workloads",
            1.9,
            geometric_mean([thread_gain(each) for each in heavy]),
        ),
        at_most(f"Peak memory against lavapipe's, at its worst (`{largest.workload.name}`)", 1, memory_share(largest)),
        *(at_most(f"Time for ten times the {what}", 12, own_ratio(*pair)) for what, pair in TEN_TIMES.items()),
    ]


def format_time(series: Series | None) -> str:
    if series is None or series.error is not None:
        return "-"
    decimals = 0 if series.median_ms >= 100 else 1 if series.median_ms >= 1 else 3
    remark = "" if series.counts else " (no peer)" if series.difference is None else " (differs)"
    return f"{series.median_ms:,.{decimals}f} ± {series.spread:.0%}{remark}"


def workload_row(comparison: Comparison) -> list[str]:
    lavapipes = [each for each in comparison.series if each.driver.family == "lavapipe" and each.error is None]
    lavapipe = min(lavapipes, key=lambda each: each.median_ms, default=None)
    limit = comparison.tuff.limit_ms if comparison.tuff else None
    return [
        f"`{comparison.workload.name}`",
        *map(format_time, (comparison.tuff, lavapipe, comparison.named("swiftshader"))),
        *map(format_ratio, (comparison.ratio, v3_ratio(comparison), thread_gain(comparison))),
        " / ".join(f"{each.peak_memory_mib:.0f}" for each in (comparison.tuff, lavapipe) if each and each.samples),
        "-" if limit is None else f"{limit:.2f}",
    ]


def tables(comparisons: Sequence[Comparison]) -> str:
    head = ["Workload", "Tuff", "lavapipe", "SwiftShader", "Ratio", "At v3", "Two threads", "Peak MiB", "Limit"]
    verdicts = table(["Measure", "Target", "Measured", "Holds"], target_rows(comparisons))
    return f"{verdicts}\n\n{table(head, map(workload_row, comparisons))}"


def replace_between_marks(page: Path, name: str, text: str) -> None:
    """Keeps the rest of the page."""
    marks = f"<!-- {name} -->\n", f"<!-- end of {name} -->"
    figures = f"{text}\n".join(marks)
    old = page.read_text() if page.exists() else ""
    new, count = re.subn(".*".join(marks), lambda _: figures, old, flags=re.DOTALL)
    page.write_text(new if count else f"{old}{figures}\n")


def write_page(page: Path, comparisons: Sequence[Comparison]) -> None:
    replace_between_marks(page, "measured", tables(comparisons))
