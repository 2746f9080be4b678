import functools
import hashlib
import tempfile
import unittest
from pathlib import Path

from bench.harness.pictures import compare, parse_ppm
from scripts.checks.locations import BUILD
from tests.driver.process.programs import environment, run, runnable_cpu_levels, running, wait_until

DEMO = BUILD / "examples/demo"
TRIANGLE = BUILD / "examples/triangle"


@functools.cache
def render_demo(*arguments, **variables):
    """The finished process and its picture."""
    with tempfile.TemporaryDirectory() as folder:
        picture = Path(folder, "demo.ppm")
        done = run([DEMO, "--frames", "0", "--output", picture, *arguments], environment(**variables))
        return done, picture.read_bytes()


def digest_of_demo(*arguments, **variables):
    return hashlib.sha256(render_demo(*arguments, **variables)[1]).hexdigest()


def busy_driver_threads(process):
    """The driver's rendering threads that have used the CPU for three clock ticks or more."""
    busy = []
    for task in Path(f"/proc/{process.pid}/task").iterdir():
        name, _, rest = (task / "stat").read_text().partition("(")[2].rpartition(")")
        user_ticks = int(rest.split()[11])
        if name in {"tuff-queue", "tuff-worker"} and user_ticks >= 3:
            busy.append(name)
    return busy


class Triangle(unittest.TestCase):
    def draw(self, **variables):
        with tempfile.TemporaryDirectory() as folder:
            done = run([TRIANGLE], environment(**variables), cwd=Path(folder))
            return done, Path(folder, "triangle.png").read_bytes()

    def test_the_systems_loader_gives_the_same_picture_as_a_new_one_that_validates(self):
        old, old_picture = self.draw(LD_LIBRARY_PATH="")
        self.assertEqual(old.stderr, "")
        new, new_picture = self.draw(validation=True)
        self.assertNotRegex(new.stdout + new.stderr, "Validation|VUID")
        self.assertTrue(old_picture == new_picture)

    def test_the_log_says_what_the_driver_does_when_asked(self):
        lines = self.draw(TUFF_LOG="info")[0].stderr.splitlines()
        self.assertGreater(len(lines), 1)
        self.assertEqual([line for line in lines if not line.startswith("tuff: ")], [])


class SmallExamples(unittest.TestCase):
    NAMES = ("tessellation", "mesh_shading", "shading_rate", "shader_binaries")

    def draw(self, name, folder, **variables):
        done = run([BUILD / "examples" / name], environment(**variables), cwd=Path(folder))
        return done, Path(folder, f"{name}.png").read_bytes()

    def test_each_is_valid_and_gives_the_same_bytes_on_any_threads_and_fusing_cpu(self):
        settings = [{"TUFF_THREADS": "1"}, {"TUFF_THREADS": "7"}]
        settings += [{"TUFF_CPU": f"x86-64-{level}"} for level in runnable_cpu_levels() & {"v3", "v4"}]
        for name in self.NAMES:
            with self.subTest(name), tempfile.TemporaryDirectory() as folder:
                done, picture = self.draw(name, folder, validation=True)
                self.assertNotRegex(done.stdout + done.stderr, "Validation|VUID")
                self.assertGreater(len(picture), 20_000, "a blank picture compresses to less")
                for variables in settings:
                    self.assertTrue(self.draw(name, folder, **variables)[1] == picture, variables)

    def test_stored_binaries_are_loaded_and_damaged_ones_replaced(self):
        with tempfile.TemporaryDirectory() as folder:
            first, picture = self.draw("shader_binaries", folder)
            self.assertEqual(first.stdout.count("Compiled"), 2)
            self.assertEqual(self.draw("shader_binaries", folder)[0].stdout.count("Loaded"), 2)
            Path(folder, "rings.frag.bin").write_bytes(b"not a binary")
            again, same = self.draw("shader_binaries", folder)
            self.assertRegex(again.stdout, r"Loaded rings.vert.*\nCompiled rings.frag")
            self.assertTrue(same == picture)


class Demo(unittest.TestCase):
    def need_levels(self, *levels):
        if not runnable_cpu_levels() >= set(levels):
            self.skipTest(f"this CPU and this build do not both have x86-64-{' and '.join(levels)}")

    def test_it_draws_a_detailed_picture_in_silence(self):
        done, picture = render_demo(TUFF_THREADS="2")
        self.assertEqual(done.stderr, "")
        self.assertRegex(done.stdout, r"Threads: +2\n")
        self.assertGreater(len(set(zip(picture[0::3], picture[1::3], picture[2::3], strict=False))), 10_000)

    def test_it_is_clean_under_validation(self):
        done, _ = render_demo("--size", "320x180", validation=True, VK_LOADER_DEBUG="layer")
        self.assertRegex(done.stderr, r"Insert\w* instance layer \"?VK_LAYER_KHRONOS_validation")
        self.assertNotRegex(done.stdout + done.stderr, "Validation (Error|Warning)|VUID")

    def test_the_thread_count_changes_no_byte(self):
        for arguments in [(), ("--samples", "4", "--size", "640x360")]:
            with self.subTest(arguments):
                digests = [digest_of_demo(*arguments, TUFF_THREADS=count) for count in ("1", "2", "7")]
                self.assertEqual(digests, digests[:1] * 3)

    def test_pipelines_change_no_byte(self):
        self.assertEqual(digest_of_demo("--pipelines"), digest_of_demo(TUFF_THREADS="2"))

    def test_v3_and_v4_give_the_same_bytes(self):
        self.need_levels("v3", "v4")
        for level in ("x86-64-v3", "x86-64-v4"):
            self.assertIn(level, render_demo(TUFF_CPU=level)[0].stdout)
        self.assertEqual(digest_of_demo(TUFF_CPU="x86-64-v3"), digest_of_demo(TUFF_CPU="x86-64-v4"))

    def test_v2_which_cannot_fuse_differs_only_by_rounding(self):
        self.need_levels("v2", "v3")
        done, picture = render_demo(TUFF_CPU="x86-64-v2")
        self.assertIn("x86-64-v2", done.stdout)
        difference = compare(parse_ppm(picture), parse_ppm(render_demo(TUFF_CPU="x86-64-v3")[1]))
        self.assertTrue(difference.matches, difference)

    def test_seven_threads_really_work_on_any_number_of_cores(self):
        command = [DEMO, "--frames", "1000000", "--output", "/dev/null"]
        with running(command, environment(TUFF_THREADS="7")) as demo:
            wait_until(lambda: len(busy_driver_threads(demo)) >= 7, demo)
            self.assertEqual(len(busy_driver_threads(demo)), 7, busy_driver_threads(demo))
