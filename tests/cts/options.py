"""The runner's command line."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path

from scripts.checks.locations import BUILD
from scripts.checks.outcome import DEFAULT_JOBS


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def shard_fraction(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d+)/(\d+)", text)
    if match is None or not 1 <= int(match[1]) <= int(match[2]):
        raise argparse.ArgumentTypeError(f"{text!r} is not i/n with i from 1 to n")
    return int(match[1]), int(match[2])


def add_report_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("results").add_argument
    add("-o", "--output", type=Path, default=BUILD / "cts", metavar="FOLDER", help="default: build/cts")
    add("--expectations", type=Path, default=Path(__file__).with_name("expectations.txt"), metavar="FILE")
    add("--examples", type=positive, default=3, metavar="N", help="kinds of failure to print for a subgroup")
    add("--junit", type=Path, metavar="FILE", help="also write JUnit XML")


def parse_merge_options(words: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/cts merge", description="Joins all the shards of a run, and reports as that run would."
    )
    parser.add_argument("shards", nargs="+", type=Path, metavar="FOLDER", help="the output folder of each shard")
    add_report_options(parser)
    return parser.parse_intermixed_args(words)


def parse_diff_options(words: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/cts diff",
        description="Compares the first drivers of two runs. Exits with 1 if a pass is lost or a failure is new.",
    )
    parser.add_argument("old", type=Path, help="the output folder of a run")
    parser.add_argument("new", type=Path, help="that of another")
    return parser.parse_args(words)


def parse_options(words: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/cts",
        description="Runs the Khronos conformance test suite. Exits with 1 if any result is unexpected.",
        epilog="scripts/cts merge FOLDER... joins shards, and scripts/cts diff OLD NEW compares two runs.",
    )
    parser.add_argument("deqp_vk", type=Path, help="the path of deqp-vk")

    add = parser.add_argument_group("which cases").add_argument
    add("patterns", nargs="*", help="cases or groups, with * and ?, such as api.info or 'draw.*line*' (default: all)")
    add("-x", "--exclude", action="append", default=[], metavar="PATTERN", help="leave these out")
    add("--caselist", action="append", type=Path, metavar="PATH", help="take names from this file or folder of lists")
    add("--sample", type=positive, metavar="N", help="N cases, from every subgroup in proportion to its size")
    add("--even", action="store_true", help="sample as many from each subgroup, which finds more kinds of fault")
    add("--seed", type=int, help="the sample's seed (default: a new one, which is printed)")
    add("--shard", type=shard_fraction, default=(1, 1), metavar="I/N", help="part I of N, counted from 1")
    add("--list", action="store_true", help="print the chosen names and run nothing")

    add = parser.add_argument_group("running").add_argument
    add("--driver", default="tuff", help="tuff (default), lavapipe, swiftshader or the path of a manifest")
    add("--compare", metavar="DRIVER", help="run a second driver on the same cases, and show it beside the first")
    add("-j", "--jobs", type=positive, default=DEFAULT_JOBS, help="processes at once (default: one for each core)")
    add("--batch-size", type=positive, default=2000, metavar="N", help="cases for one process (default: 2000)")
    add("--timeout", type=positive, default=60, metavar="SECONDS", help="when a case counts as hung (default: 60)")
    add("--resume", action="store_true", help="keep the results in the output folder, and run only the other cases")

    add_report_options(parser)

    options = parser.parse_intermixed_args(words)
    if options.sample is None and (options.even or options.seed is not None):
        parser.error("--seed and --even need --sample")
    if options.sample and options.seed is None and (options.resume or options.shard[1] > 1):
        parser.error("--resume and --shard need the sample's --seed, or each run would draw other cases")
    return options
