"""A bar chart of Tuff's ratios, as SVG."""

import math
from collections.abc import Sequence
from html import escape

from bench.harness.results import Comparison

COLOURS = {"graphics": "#2a7ab9", "compute": "#d9822b", "latency": "#3d9970"}
ROW = 20
LEVEL_X = 200  # Where the ratio is 1.
PER_DOUBLING = 60


def x_of(ratio: float) -> float:
    return LEVEL_X + PER_DOUBLING * math.log2(max(ratio, 0.5))


def text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(words)}</text>'


def draw(comparisons: Sequence[Comparison]) -> str:
    bars = [(each.workload, each.ratio) for each in comparisons if each.workload.kind in COLOURS and each.ratio]
    top = max((ratio for _, ratio in bars), default=1)
    width, height = x_of(max(top, 16)) + 70, ROW * (len(bars) + 3)
    parts = [text(10, 18, "Tuff's speed as a multiple of the faster of lavapipe and SwiftShader")]
    for doubling in range(int(math.log2(max(top, 1))) + 1):
        x = x_of(2**doubling)
        parts += [
            f'<path d="M{x:.0f} 30V{height - ROW}" stroke="#ccc"/>',
            text(x, height - 5, f"{2**doubling}x", "middle"),
        ]
    for row, (workload, ratio) in enumerate(bars):
        y, end = 34 + ROW * row, x_of(ratio)
        parts += [
            text(10, y + 11, workload.name),
            f'<path d="M{LEVEL_X} {y}H{end:.0f}v14H{LEVEL_X}z" fill="{COLOURS[workload.kind]}"/>',
            text(max(end, LEVEL_X) + 5, y + 11, f"{ratio:.1f}x"),
        ]
    head = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0f} {height}" width="{width:.0f}"'
    style = ' font-family="sans-serif" font-size="12"><rect width="100%" height="100%" fill="#fff"/>'
    return "\n".join([head + style, *parts, "</svg>\n"])
