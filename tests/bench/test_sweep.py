"""The sweep puts the worst ratio first, and says where pictures differ."""

import unittest

from bench.harness.pictures import Picture
from bench.harness.sweep import PEER, Timing, format_rows, to_rows

GREY = Picture(16, 16, bytes([100]) * 768)
WHITE = Picture(16, 16, bytes([255]) * 768)

TIMINGS = {
    "tuff": {"a": Timing(1, GREY), "b": Timing(2, GREY), "c": Timing(4, WHITE)},
    "tuff-v3": {"a": Timing(16, GREY), "b": Timing(2, GREY), "c": Timing(4, GREY)},
    PEER: {"a": Timing(8, GREY), "b": Timing(8, GREY), "c": Timing(8, GREY)},
}


class SweepTest(unittest.TestCase):
    def test_a_case_is_placed_by_its_worst_driver(self):
        self.assertEqual([row.case for row in to_rows(TIMINGS)], ["a", "c", "b"])

    def test_one_wrong_picture_marks_its_case(self):
        marked = [line.split()[0] for line in format_rows(to_rows(TIMINGS)).splitlines() if "pictures differ" in line]
        self.assertEqual(marked, ["c"])

    def test_each_driver_has_a_geometric_mean(self):
        self.assertEqual(format_rows(to_rows(TIMINGS)).splitlines()[-1].split()[2:], ["4.00x", "1.59x"])
