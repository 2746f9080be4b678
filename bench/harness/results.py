"""Interleaves the drivers on a workload, and works out which results count and what they come to."""

import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from bench.harness.drivers import TUFF, Driver
from bench.harness.pictures import Difference, Picture, compare
from bench.harness.process import RunError, Sample, Workload

# A start-up gives one time for each process, where a frame-time process gives the median of its frames.
STARTS_PER_ROUND = 3


@dataclass
class Series:
    """One driver's runs of one workload."""

    driver: Driver
    samples: list[Sample] = field(default_factory=list)
    error: str | None = None
    difference: Difference | None = None  # From the nearest picture of another driver, if one ran.

    @property
    def counts(self) -> bool:
        return self.error is None and self.difference is not None and self.difference.matches

    @property
    def times_ms(self) -> list[float]:
        return [sample.milliseconds for sample in self.samples]

    @property
    def median_ms(self) -> float:
        return statistics.median(self.times_ms)

    @property
    def spread(self) -> float:
        """Half the range of the times, as a share of their median."""
        return (max(self.times_ms) - min(self.times_ms)) / 2 / self.median_ms

    @property
    def limit_ms(self) -> float | None:
        return min((sample.limit_ms for sample in self.samples if sample.limit_ms), default=None)

    @property
    def peak_memory_mib(self) -> float:
        return max(sample.peak_memory_mib for sample in self.samples)


@dataclass
class Comparison:
    workload: Workload
    series: list[Series]

    @property
    def tuff(self) -> Series | None:
        return self.named(TUFF)

    def named(self, name: str) -> Series | None:
        return next((each for each in self.series if each.driver.name == name), None)

    @property
    def fastest_peer(self) -> Series | None:
        peers = [each for each in self.series if each.counts and each.driver.family != TUFF]
        return min(peers, key=lambda each: each.median_ms, default=None)

    def ratio_to(self, peer: Series | None, of: str = TUFF) -> float | None:
        """How many times as fast as the peer Tuff is, if both results count."""
        own = self.named(of)
        if own is None or peer is None or not (own.counts and peer.counts):
            return None
        return peer.median_ms / own.median_ms

    @property
    def ratio(self) -> float | None:
        return self.ratio_to(self.fastest_peer)

    @property
    def failed(self) -> bool:
        """Tuff did not run, or drew something else than its peers. Without Tuff, no driver ran."""
        if self.tuff is None:
            return all(each.error is not None for each in self.series)
        return self.tuff.error is not None or (self.tuff.difference is not None and not self.tuff.counts)


def measure(
    workload: Workload, drivers: Sequence[Driver], rounds: int, run: Callable[[Workload, Driver], Sample]
) -> Comparison:
    series = [Series(driver) for driver in drivers]
    for turn in range(rounds * (STARTS_PER_ROUND if workload.first_frame else 1)):
        # Each round starts with another driver, so that a drift in the machine's speed favours none.
        first = turn % len(series)
        for each in series[first:] + series[:first]:
            if each.error is None:
                try:
                    each.samples.append(run(workload, each.driver))
                except RunError as error:
                    each.error = str(error)
    check_pictures([each for each in series if each.error is None])
    return Comparison(workload, series)


def check_pictures(finished: Sequence[Series]) -> None:
    """The picture of every round is checked, and the worst one stands for its series."""
    for each in finished:
        others = {other.samples[0].picture for other in finished if other.driver.family != each.driver.family}
        if others:
            own = {sample.picture for sample in each.samples}
            each.difference = max((nearest(picture, others) for picture in own), key=lambda found: found.excess)


def nearest(picture: Picture, others: set[Picture]) -> Difference:
    # A fixed order within each pair lets compare() remember it.
    pairs = (sorted((picture, other), key=hash) for other in others)
    return min((compare(*pair) for pair in pairs), key=lambda found: found.excess)


def geometric_mean(ratios: Sequence[float | None]) -> float | None:
    """There is none unless every workload has a ratio, so a failure cannot raise it."""
    known = [ratio for ratio in ratios if ratio is not None]
    return statistics.geometric_mean(known) if known and len(known) == len(ratios) else None


def set_means(comparisons: Sequence[Comparison], catalogue: Sequence[Workload]) -> dict[str, float | None]:
    ratios = {each.workload.name: each.ratio for each in comparisons}
    return {
        name: geometric_mean([ratios.get(each.name) for each in catalogue if name in (each.set, each.kind)])
        for name in ("main", "graphics", "compute")
    }
