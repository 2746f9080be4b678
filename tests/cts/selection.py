"""Chooses cases by name: filters, a stratified sample, shards and batches."""

import fnmatch
import heapq
import random
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

PACKAGE = "dEQP-VK"


def group_of(name: str) -> str:
    return name.split(".", 2)[1]


def subgroup_of(name: str) -> str:
    """'api.info' for dEQP-VK.api.info.x. Cases directly in a group count as one subgroup."""
    return ".".join(name.split(".", 3)[1:-1])


def grouped(names: Iterable[str], key: Callable[[str], str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for name in names:
        groups[key(name)].append(name)
    return dict(groups)


def full_pattern(pattern: str) -> str:
    return pattern if pattern.startswith(PACKAGE + ".") else f"{PACKAGE}.{pattern}"


def matcher(patterns: Sequence[str]) -> Callable[[str], bool]:
    """Whether a case, or a group above it, matches any of the shell-style patterns."""
    forms = [fnmatch.translate(full_pattern(pattern) + tail) for pattern in patterns for tail in ("", ".*")]
    expression = re.compile("|".join(forms) or "(?!)")
    return lambda name: expression.match(name) is not None


def groups_named_by(patterns: Sequence[str]) -> set[str] | None:
    """The top-level groups that the patterns can match, or None if that may be any."""
    groups = {group_of(full_pattern(pattern)) for pattern in patterns}
    return groups if groups and all(re.fullmatch(r"\w+", group) for group in groups) else None


def share_out(sizes: Mapping[str, int], total: int, *, even: bool) -> dict[str, int]:
    """How many cases each subgroup gives: one each first, then by size (Sainte-Lague's method) or evenly."""
    shares = dict.fromkeys(sizes, 0)
    queue = [(0.0, order, name) for order, name in enumerate(sizes)]
    for _ in range(min(total, sum(sizes.values()))):
        _, order, name = heapq.heappop(queue)
        shares[name] += 1
        if shares[name] < sizes[name]:
            heapq.heappush(queue, ((shares[name] + 0.5) / (1 if even else sizes[name]), order, name))
    return shares


def stratified_sample(names: Iterable[str], count: int, seed: int, *, even: bool = False) -> list[str]:
    generator = random.Random(seed)
    strata = grouped(sorted(names), subgroup_of)
    # Shuffled, so that a sample smaller than the number of subgroups favours none.
    order = generator.sample(list(strata), len(strata))
    shares = share_out({name: len(strata[name]) for name in order}, count, even=even)
    return sorted(case for name in order for case in generator.sample(strata[name], shares[name]))


def shard(names: Sequence[str], index: int, count: int) -> list[str]:
    """Shard `index` of `count`, from 1. Cases are dealt in turn, so shards take about as long."""
    return list(names[index - 1 :: count])


def batches(names: Iterable[str], size: int) -> list[list[str]]:
    """deqp-vk builds every top-level group that a batch touches before its first case, so a batch keeps to one."""
    groups = grouped(names, group_of).values()
    return [cases[start : start + size] for cases in groups for start in range(0, len(cases), size)]
