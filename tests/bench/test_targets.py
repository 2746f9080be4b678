"""The table of targets and the chart."""

import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

from bench.harness import chart, targets
from bench.harness.drivers import known_drivers
from bench.harness.pictures import Picture
from bench.harness.process import Sample, Workload
from bench.harness.results import measure

KINDS = {
    "graphics": ["tiny-triangles", "interface", "scene"],
    "compute": ["a<b"],
    "latency": ["startup", "device-cycle", "new-shaders", "new-states"],
    "scaling": [
        "from-spirv",
        "from-binaries",
        "more-triangles",
        "more-draws",
        "more-pixels",
        "long-shader",
        "longer-shader",
    ],
}
TIMES = {"tuff": 10, "tuff-v3": 20, "tuff-1": 19, "lavapipe": 40, "lavapipe-512": 30, "swiftshader": 90}


def compare(name, kind):
    def run(_, driver):
        return Sample(TIMES[driver.name] * (13 if name == "more-draws" else 1), 1, "", True, Picture(1, 1, b"abc"))

    workload = Workload(name, "extra", kind, "frame_time", "1x1", "")
    return measure(workload, targets.drivers_for(workload, known_drivers(Path())), 1, run)


COMPARISONS = [compare(name, kind) for kind, names in KINDS.items() for name in names]


class TargetsTest(unittest.TestCase):
    def test_each_row_has_its_own_ratio_and_verdict(self):
        rows = {row[0].split(",")[0]: row[2:] for row in targets.target_rows(COMPARISONS)}
        self.assertEqual(rows["Graphics"], ["3.00x", "**no**"])
        self.assertEqual(rows["Graphics at x86-64-v3"], ["2.00x", "**no**"])
        self.assertEqual(rows["A device made and destroyed"], ["3.00x", "yes"])
        self.assertEqual(rows["Two threads against one"], ["1.90x", "yes"])
        self.assertEqual(rows["Time for ten times the draws"], ["13.00x", "**no**"])
        self.assertEqual(rows["A shader from its binary"], ["1.00x", "**no**"])

    def test_the_page_keeps_its_prose(self):
        with tempfile.TemporaryDirectory() as folder:
            page = Path(folder, "page.md")
            page.write_text("before\n<!-- measured -->\nstale\n<!-- end of measured -->\nafter\n")
            targets.write_page(page, COMPARISONS)
            self.assertRegex(page.read_text(), r"(?s)\Abefore\n.*\| `scene` .* 3.00x .*\nafter\n\Z")
            self.assertNotIn("stale", page.read_text())

    def test_each_pair_of_marks_is_filled_apart(self):
        with tempfile.TemporaryDirectory() as folder:
            page = Path(folder, "page.md")
            page.write_text("<!-- a -->\n<!-- end of a -->\n<!-- b -->\nold\n<!-- end of b -->\n")
            targets.replace_between_marks(page, "a", "new")
            self.assertEqual(
                page.read_text(), "<!-- a -->\nnew\n<!-- end of a -->\n<!-- b -->\nold\n<!-- end of b -->\n"
            )

    def test_the_chart_has_a_bar_for_each_compared_workload(self):
        texts = [element.text for element in ElementTree.fromstring(chart.draw(COMPARISONS))]
        self.assertEqual(texts.count("3.0x"), 8)
        self.assertIn("a<b", texts)
