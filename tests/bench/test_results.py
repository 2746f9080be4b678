"""Interleaving, which results count, and the figures made from them."""

import json
import unittest
from pathlib import Path

from bench.harness import report
from bench.harness.command import select_workloads
from bench.harness.drivers import known_drivers
from bench.harness.pictures import Picture
from bench.harness.process import RunError, Sample, Settings, Workload
from bench.harness.results import measure, set_means

DRIVERS = known_drivers(Path("icd.json"))[:4]
RIGHT = Picture(1, 1, bytes([100] * 3))
WRONG = Picture(1, 1, bytes([200] * 3))
CRASH = None


def workload(name="scene", group="main"):
    return Workload(name, group, "graphics", "frame_time", "1x1", "")


def outcome(tuff, lavapipe, wide, swiftshader, name="scene"):
    """Each driver is a list of rounds, and a round is a time, a time with a picture, or CRASH."""
    scripts = dict(
        zip((driver.name for driver in DRIVERS), map(iter, (tuff, lavapipe, wide, swiftshader)), strict=True)
    )

    def run(_, driver):
        step = next(scripts[driver.name])
        if step is CRASH:
            raise RunError("crashed")
        time, picture = step if isinstance(step, tuple) else (step, RIGHT)
        return Sample(time, 2 * time, "device", True, picture)

    return measure(workload(name), DRIVERS, len(tuff), run)


class MeasureTest(unittest.TestCase):
    def test_rounds_interleave_and_rotate(self):
        order = []

        def run(_, driver):
            order.append(DRIVERS.index(driver))
            return Sample(1, 1, "device", True, RIGHT)

        measure(workload(), DRIVERS[:3], 3, run)
        self.assertEqual(order, [0, 1, 2, 1, 2, 0, 2, 0, 1])

    def test_the_ratio_is_of_medians_against_the_fastest_peer(self):
        result = outcome([10, 8, 16], [40, 1, 40], [30, 30, 90], [50, 50, 50])
        self.assertEqual((result.ratio, result.fastest_peer.driver.name), (3, "lavapipe-512"))
        self.assertEqual((result.tuff.spread, result.tuff.peak_memory_mib), (0.4, 32))

    def test_a_peer_that_crashes_is_dropped_and_not_run_again(self):
        result = outcome([10] * 3, [40] * 3, [1, CRASH], [50] * 3)
        self.assertEqual((result.ratio, result.failed), (4, False))
        self.assertIn("lavapipe-512  crashed", report.format_comparison(result))

    def test_one_wrong_round_costs_tuff_its_ratio(self):
        result = outcome([10, (10, WRONG)], [40] * 2, [40] * 2, [50] * 2)
        self.assertEqual((result.ratio, result.failed), (None, True))
        self.assertIn("DIFFERS", report.format_comparison(result))

    def test_the_two_widths_cannot_vouch_for_each_other(self):
        self.assertEqual(outcome([10], [(1, WRONG)], [(1, WRONG)], [50]).ratio, 5)

    def test_an_unchecked_picture_gives_no_ratio(self):
        result = outcome([10], [CRASH], [CRASH], [CRASH])
        self.assertEqual((result.tuff.counts, result.ratio), (False, None))


class SummaryTest(unittest.TestCase):
    def test_the_mean_is_geometric_and_leaves_extras_out(self):
        results = [outcome([1], [time], [time], [time], name) for name, time in (("a", 2), ("b", 8), ("c", 32))]
        means = set_means(results, [workload("a"), workload("b"), workload("c", "extra")])
        self.assertAlmostEqual(means["main"], 4)
        self.assertAlmostEqual(means["graphics"], 8)

    def test_a_failed_or_missing_workload_leaves_no_mean(self):
        good, catalogue = outcome([1], [2], [2], [2], "a"), [workload("a"), workload("b")]
        self.assertIsNone(set_means([good, outcome([CRASH], [2], [2], [2], "b")], catalogue)["main"])
        self.assertIsNone(set_means([good], catalogue)["main"])

    def test_json_holds_figures_and_errors(self):
        results = report.to_json([outcome([1], [2], [CRASH], [3])], {"main": 2}, Settings(Path(), 1), 1)
        drivers = json.loads(json.dumps(results))["workloads"][0]["drivers"]
        self.assertEqual(drivers["lavapipe-512"], {"counts": False, "error": "crashed"})
        self.assertEqual((drivers["swiftshader"]["median_ms"], drivers["swiftshader"]["ratio"]), (3, 3))

    def test_workloads_are_picked_by_name_or_set(self):
        catalogue = [workload("a"), workload("b", "extra"), workload("c", "extra")]
        for names, picked in ((["main"], "a"), (["c", "a", "main"], "ac"), (["extra"], "bc"), (["all"], "abc")):
            self.assertEqual("".join(each.name for each in select_workloads(catalogue, names)), picked)
        with self.assertRaisesRegex(ValueError, "'d'"):
            select_workloads(catalogue, ["d"])
