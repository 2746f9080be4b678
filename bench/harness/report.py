"""The results as text and as JSON."""

import dataclasses
import platform
from collections.abc import Mapping, Sequence
from pathlib import Path

from bench.harness import pictures
from bench.harness.drivers import TUFF
from bench.harness.process import Settings
from bench.harness.results import Comparison, Series

ROW = "  {:<13} {:>10} {:>7} {:>9} {:>7}  {}"


def cpu_name() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    return next((line.partition(":")[2].strip() for line in lines if line.startswith("model name")), platform.machine())


def format_ratio(ratio: float | None) -> str:
    return "-" if ratio is None else f"{ratio:.2f}x"


def format_series(comparison: Comparison, series: Series) -> str:
    if series.error is not None:
        return f"  {series.driver.name:<13} {series.error}"
    verdict = "unchecked: no other driver ran"
    if series.difference is not None:
        verdict = "matches" if series.counts else "DIFFERS"
        verdict += f" (mean {series.difference.mean:.2f}, worst block {series.difference.worst_block:.1f})"
    return ROW.format(
        series.driver.name,
        f"{series.median_ms:.{2 if series.median_ms >= 1 else 3}f}",
        f"{series.spread:.0%}" if len(series.samples) > 1 else "-",
        f"{series.peak_memory_mib:.0f}",
        "" if series.driver.name == TUFF else format_ratio(comparison.ratio_to(series)),
        verdict,
    )


def format_comparison(comparison: Comparison) -> str:
    workload = comparison.workload
    lines = [
        f"{workload.name}, {workload.size}: {workload.description}",
        ROW.format("driver", "median ms", "spread", "peak MiB", "ratio", "picture"),
        *(format_series(comparison, series) for series in comparison.series),
    ]
    if comparison.tuff and comparison.tuff.limit_ms:
        lines.append(f"  {'the machine':<13} {comparison.tuff.limit_ms:>10.2f}")
    return "\n".join(lines) + "\n"


def devices(comparisons: Sequence[Comparison]) -> dict[str, str]:
    return {
        series.driver.name: f"{sample.device}; {'shader objects' if sample.shader_objects else 'pipelines'}"
        for comparison in comparisons
        for series in comparison.series
        for sample in series.samples
    }


def format_summary(comparisons: Sequence[Comparison], means: Mapping[str, float | None]) -> str:
    lines = [f"{name}: {device}" for name, device in devices(comparisons).items()]
    if any(comparison.tuff for comparison in comparisons):
        lines += ["", "Tuff's speed as a multiple of the fastest peer's:"]
        for comparison in comparisons:
            peer = comparison.fastest_peer
            against = peer.driver.name if peer and comparison.ratio else "does not count"
            lines.append(f"  {comparison.workload.name:<16} {format_ratio(comparison.ratio):>7}  {against}")
        lines += [f"  {'geometric mean':<16} {format_ratio(mean):>7}  {name}" for name, mean in means.items() if mean]
    return "\n".join(lines)


def series_json(comparison: Comparison, series: Series) -> dict[str, object]:
    if series.error is not None:
        return {"counts": False, "error": series.error}
    return {
        "counts": series.counts,
        "median_ms": series.median_ms,
        "spread": series.spread,
        "times_ms": series.times_ms,
        "peak_memory_mib": series.peak_memory_mib,
        "limit_ms": series.limit_ms,
        "ratio": comparison.ratio_to(series),
        "picture_difference": dataclasses.asdict(series.difference) if series.difference else None,
    }


def to_json(
    comparisons: Sequence[Comparison], means: Mapping[str, float | None], settings: Settings, rounds: int
) -> object:
    return {
        "cpu": cpu_name(),
        "threads": settings.threads,
        "rounds": rounds,
        "devices": devices(comparisons),
        "picture_limits": {"mean": pictures.MEAN_LIMIT, "worst_block": pictures.BLOCK_LIMIT},
        "workloads": [
            {
                **dataclasses.asdict(comparison.workload),
                "first_frame": comparison.workload.first_frame,
                "ratio": comparison.ratio,
                "fastest_peer": comparison.fastest_peer.driver.name if comparison.fastest_peer else None,
                "drivers": {series.driver.name: series_json(comparison, series) for series in comparison.series},
            }
            for comparison in comparisons
        ],
        "geometric_mean": means["main"],
        "geometric_means": means,
    }
