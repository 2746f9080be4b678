import json
import re
import tempfile
import unittest
from pathlib import Path

from scripts.checks.locations import ROOT
from tests.driver.process.programs import DRIVER_TESTS, TUFF, environment, run, tool


def found(tag, *options):
    output = run([TUFF, "run", *options, "--", DRIVER_TESTS, tag], environment()).stdout
    return [int(word) for word in re.search("found:(.*)", output)[1].split()]


def described(folder, *options):
    """The device as vulkaninfo writes it, and what was printed meanwhile."""
    path = Path(folder, "device.json")
    done = run([TUFF, "run", *options, "--", tool("vulkaninfo"), "--json", "-o", path], environment())
    return json.loads(path.read_text()), done.stderr


def unmatched(printed):
    return [line for line in printed.splitlines() if "cannot match" in line]


class Imitation(unittest.TestCase):
    def setUp(self):
        self.folder = self.enterContext(tempfile.TemporaryDirectory())
        self.file = Path(self.folder, "profile.json")

    def test_each_built_in_profile_is_offered_as_it_is_written(self):
        for name in ("minimum", "phone", "desktop"):
            with self.subTest(name):
                wanted = json.loads((ROOT / f"icd/profiles/{name}.json").read_text())["capabilities"]["device"]
                profile, printed = described(self.folder, "--as", name)
                offered = profile["capabilities"]["device"]
                self.assertEqual([line for line in unmatched(printed) if "heap" not in line], [])
                self.assertEqual(set(offered["extensions"]), set(wanted["extensions"]))
                features = offered["features"]["VkPhysicalDeviceFeatures"]
                self.assertEqual(
                    {key for key in features if features[key]}, set(wanted["features"]["VkPhysicalDeviceFeatures"])
                )
                limits = offered["properties"]["VkPhysicalDeviceProperties"]["limits"]
                wanted_limits = wanted["properties"]["VkPhysicalDeviceProperties"]["limits"]
                self.assertEqual({key: limits[key] for key in wanted_limits}, wanted_limits)
                self.assertEqual(len(offered["queueFamiliesProperties"]), len(wanted["queueFamiliesProperties"]))
                self.assertEqual("VK_FORMAT_BC7_UNORM_BLOCK" in offered["formats"], name == "desktop")

    def test_a_file_from_vulkaninfo_gives_that_device_and_lists_what_tuff_lacks(self):
        profile, _ = described(self.folder, "--as", "phone")
        device = profile["capabilities"]["device"]
        wanted = json.loads(json.dumps(device))
        device["extensions"]["VK_KHR_video_queue"] = 8
        device["properties"]["VkPhysicalDeviceProperties"]["limits"]["maxBoundDescriptorSets"] = 32
        self.file.write_bytes(json.dumps(profile, indent=1).replace("\n", "\r\n").encode("utf-8-sig"))
        again, printed = described(self.folder, "--as", self.file)
        for part in ("extensions", "features", "formats", "queueFamiliesProperties"):
            self.assertEqual(again["capabilities"]["device"][part], wanted[part])
        lacking = ["extensions: VK_KHR_video_queue", "limits: maxBoundDescriptorSets"]
        self.assertEqual(unmatched(printed), [f"tuff: cannot match these {each}" for each in lacking])

    def test_a_bad_file_is_refused_with_the_place(self):
        wrong_kind = {
            "capabilities": {"a": {"features": {"VkPhysicalDeviceFeatures": {"logicOp": "yes"}}}},
            "profiles": {"p": {"api-version": "1.1.0", "capabilities": ["a"]}},
        }
        for text, place in {
            '{\n"capabilities": {]': "line 2, column 18",
            "{}": 'the file has no "capabilities"',
            "[" * 100_000: "nested too deeply",
            json.dumps(wrong_kind): "/capabilities/a/features/VkPhysicalDeviceFeatures/logicOp must be true or false",
        }.items():
            with self.subTest(place):
                self.file.write_text(text)
                done = run([TUFF, "run", "--as", self.file, "--", tool("vulkaninfo")], environment(), status=1)
                self.assertIn(place, done.stderr)

    def test_the_subgroup_size_is_the_one_that_is_asked_for(self):
        for size in (4, 16, 64):
            self.assertEqual(found("[arithmetic]", "--subgroup-size", str(size)), [size, 2049])

    def test_relaxed_precision_has_sixteen_bits_on_a_phone(self):
        profile, _ = described(self.folder)
        profile["capabilities"]["device"]["properties"]["VkPhysicalDeviceProperties"]["vendorID"] = 0x5143
        self.file.write_text(json.dumps(profile))
        self.assertEqual(found("[arithmetic]", "--as", self.file), [16, 2048])

    def test_a_seed_gives_an_order_of_its_own_and_always_the_same(self):
        orders = [found("[order]", "--shuffle", str(seed)) for seed in (1, 1, 2, 3, 4)]
        self.assertEqual(orders[0], orders[1])
        self.assertNotEqual(orders[0][2:], orders[2][2:])
        self.assertEqual(sorted(orders[0][2:]), list(range(16)))
        self.assertGreater(len({order[1] for order in orders}), 1)
