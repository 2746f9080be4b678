"""The picture check forgives rounding and nothing more."""

import random
import unittest

from bench.harness.pictures import Picture, compare, parse_ppm

WIDTH, HEIGHT = 200, 120


def paint(value):
    return Picture(WIDTH, HEIGHT, bytes(value(x, y) for y in range(HEIGHT) for x in range(WIDTH) for _ in range(3)))


def ramp(x, y):
    return 20 + (x + y) // 2


def with_patch(left, top, size, error):
    return paint(lambda x, y: ramp(x, y) + error * (left <= x < left + size and top <= y < top + size))


class CompareTest(unittest.TestCase):
    def test_rounding_matches(self):
        chance = random.Random(1)
        self.assertTrue(compare(paint(ramp), paint(lambda x, y: ramp(x, y) + chance.randint(-1, 1))).matches)

    def test_a_small_error_everywhere_fails(self):
        difference = compare(paint(ramp), paint(lambda x, y: ramp(x, y) + 2))
        self.assertEqual((difference.mean, difference.worst_block, difference.matches), (2, 2, False))

    def test_one_wrong_block_fails_wherever_it_is(self):
        for left, top in ((0, 0), (8, 8), (WIDTH - 16, HEIGHT - 16)):
            difference = compare(paint(ramp), with_patch(left, top, 16, 60))
            self.assertAlmostEqual(difference.mean, 60 * 16 * 16 / (WIDTH * HEIGHT))
            self.assertFalse(difference.matches, (left, top))

    def test_one_flipped_edge_pixel_matches_even_in_the_corner(self):
        difference = compare(paint(ramp), with_patch(WIDTH - 1, HEIGHT - 1, 1, -128))
        self.assertEqual(difference.worst_block, 128 / 256)
        self.assertTrue(difference.matches)

    def test_blank_flipped_and_resized_pictures_fail(self):
        for wrong in (paint(lambda x, y: 0), paint(lambda x, y: ramp(x, HEIGHT - y)), Picture(1, 1, b"abc")):
            self.assertFalse(compare(paint(ramp), wrong).matches)


class ParseTest(unittest.TestCase):
    def test_pixels_that_look_like_white_space_are_kept(self):
        self.assertEqual(parse_ppm(b"P6\n2 1\n255\n\n \tabc"), Picture(2, 1, b"\n \tabc"))

    def test_short_and_foreign_files_are_refused(self):
        for data in (b"P6\n2 1\n255\nabc", b"P6\n0 0\n255\n", b"\x89PNG", b""):
            with self.assertRaises(ValueError):
                parse_ppm(data)
