import unittest
from collections import Counter

from tests.cts import selection

SIZES = {"api.big": 900, "api.mid": 98, "draw.tiny": 2}
NAMES = [f"dEQP-VK.{subgroup}.deep.case{index}" for subgroup, size in SIZES.items() for index in range(size)]


def subgroup_counts(names):
    return dict(Counter(map(selection.subgroup_of, names)))


class Filters(unittest.TestCase):
    def test_a_pattern_matches_a_case_or_a_group_above_it(self):
        matches = selection.matcher(["api.info", "dEQP-VK.draw.*line?"])
        self.assertTrue(matches("dEQP-VK.api.info.format.r8"))
        self.assertTrue(matches("dEQP-VK.draw.simple.lines"))
        self.assertFalse(matches("dEQP-VK.api.info2.format"))
        self.assertFalse(matches("dEQP-VK.draw.simple.line_strip"))
        self.assertFalse(selection.matcher([])("dEQP-VK.api.info.format"))

    def test_only_literal_groups_narrow_the_listing(self):
        self.assertEqual(selection.groups_named_by(["api.*", "dEQP-VK.draw"]), {"api", "draw"})
        self.assertIsNone(selection.groups_named_by(["api", "sync*"]))
        self.assertIsNone(selection.groups_named_by([]))

    def test_cases_directly_in_a_group_share_a_subgroup(self):
        self.assertEqual(selection.subgroup_of("dEQP-VK.info.build"), "info")


class Sampling(unittest.TestCase):
    def test_shares_follow_size_and_no_subgroup_is_left_out(self):
        sample = selection.stratified_sample(NAMES, 101, seed=1)
        self.assertEqual(subgroup_counts(set(sample)), {"api.big": 90, "api.mid": 10, "draw.tiny": 1})

    def test_an_even_sample_gives_what_small_subgroups_lack_to_the_others(self):
        sample = selection.stratified_sample(NAMES, 42, seed=1, even=True)
        self.assertEqual(subgroup_counts(sample), {"api.big": 20, "api.mid": 20, "draw.tiny": 2})

    def test_the_seed_alone_decides_the_sample(self):
        sample = selection.stratified_sample(NAMES, 50, seed=7)
        self.assertEqual(sample, selection.stratified_sample(reversed(NAMES), 50, seed=7))
        self.assertNotEqual(sample, selection.stratified_sample(NAMES, 50, seed=8))

    def test_a_sample_larger_than_the_suite_is_the_suite(self):
        self.assertEqual(selection.stratified_sample(NAMES, 5000, seed=1), sorted(NAMES))


class Splitting(unittest.TestCase):
    def test_shards_partition_the_cases(self):
        shards = [selection.shard(NAMES, index, 3) for index in (1, 2, 3)]
        self.assertCountEqual([name for part in shards for name in part], NAMES)
        self.assertEqual(list(map(len, shards)), [334, 333, 333])

    def test_a_batch_keeps_to_one_group(self):
        self.assertEqual(list(map(len, selection.batches(NAMES, 400))), [400, 400, 198, 2])
