"""Decides whether two drivers drew the same picture."""

import functools
import operator
import re
from dataclasses import dataclass

# Drivers may differ in rounding, subpixel precision and mip selection. These limits allow for that, in steps of 1/255.
# The first limit catches a small error everywhere, and the second a large error in one place.
MEAN_LIMIT = 1.0
BLOCK_LIMIT = 12.0
BLOCK_PIXELS = 16


@dataclass(frozen=True)
class Picture:
    width: int
    height: int
    rgb: bytes


@dataclass(frozen=True)
class Difference:
    """The mean absolute difference of the channels: over the picture, and over its worst block."""

    mean: float
    worst_block: float

    @property
    def matches(self) -> bool:
        return self.excess <= 1

    @property
    def excess(self) -> float:
        """The difference as a multiple of the nearer limit."""
        return max(self.mean / MEAN_LIMIT, self.worst_block / BLOCK_LIMIT)


def parse_ppm(data: bytes) -> Picture:
    header = re.match(rb"P6\n([1-9]\d*) ([1-9]\d*)\n255\n", data)
    if header is None:
        raise ValueError("the picture is not a binary PPM")
    picture = Picture(int(header[1]), int(header[2]), data[header.end() :])
    if len(picture.rgb) != 3 * picture.width * picture.height:
        raise ValueError(f"the picture's {len(picture.rgb)} bytes are not {picture.width} x {picture.height} pixels")
    return picture


def block_starts(length: int) -> list[int]:
    """The last block overlaps its neighbour, so that every block is of full size."""
    last = max(length - BLOCK_PIXELS, 0)
    return [*range(0, last, BLOCK_PIXELS), last]


@functools.lru_cache(maxsize=8)
def compare(first: Picture, second: Picture) -> Difference:
    if (first.width, first.height) != (second.width, second.height):
        return Difference(255, 255)
    if first == second:
        return Difference(0, 0)
    errors = bytes(map(abs, map(operator.sub, first.rgb, second.rgb)))
    pitch = 3 * first.width
    block_bytes = 3 * min(BLOCK_PIXELS, first.width)
    block_rows = min(BLOCK_PIXELS, first.height)

    def block_sum(corner: int) -> int:
        return sum(sum(errors[row : row + block_bytes]) for row in range(corner, corner + block_rows * pitch, pitch))

    worst = max(block_sum(y * pitch + 3 * x) for y in block_starts(first.height) for x in block_starts(first.width))
    return Difference(sum(errors) / len(errors), worst / (block_bytes * block_rows))
