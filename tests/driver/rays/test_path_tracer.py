"""The path tracer, as a whole process."""

import base64
import json
import struct
import tempfile
import unittest
from pathlib import Path

from bench.harness.pictures import parse_ppm
from scripts.checks.locations import BUILD
from tests.driver.process.programs import environment, run, runnable_cpu_levels

WIDTH, HEIGHT = 96, 64


def glowing_triangle(colour):
    corners = struct.pack("<9f", -1, 0, 0, 1, 0, 0, 0, 2, 0)
    return {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": 0}]}],
        "materials": [{"emissiveFactor": colour, "pbrMetallicRoughness": {"baseColorFactor": [0, 0, 0, 1]}}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": len(corners)}],
        "buffers": [
            {
                "byteLength": len(corners),
                "uri": "data:application/octet-stream;base64," + base64.b64encode(corners).decode(),
            }
        ],
    }


def render(colour, **variables):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.gltf").write_text(json.dumps(glowing_triangle(colour)))
        options = ["--size", f"{WIDTH}x{HEIGHT}", "--samples", "4", "--output", "out.ppm"]
        command = [BUILD / "examples/path_tracer", "model.gltf", *options]
        done = run(command, environment(**variables), cwd=Path(folder))
        return done, parse_ppm(Path(folder, "out.ppm").read_bytes()).rgb


class PathTracer(unittest.TestCase):
    def test_a_model_stands_in_the_middle_in_its_own_colour(self):
        for channel in range(3):
            with self.subTest(channel):
                done, rgb = render([int(each == channel) for each in range(3)], validation=channel == 0)
                self.assertNotRegex(done.stdout + done.stderr, "Validation|VUID")
                self.assertIn("4/4 samples", done.stderr)
                middle = list(rgb[3 * (HEIGHT // 2 * WIDTH + WIDTH // 2) :][:3])
                self.assertGreater(middle.pop(channel), max(middle) + 60)

    def test_the_picture_is_the_same_on_any_threads_and_fusing_cpu(self):
        settings = [{"TUFF_THREADS": "7"}]
        settings += [{"TUFF_CPU": f"x86-64-{level}"} for level in runnable_cpu_levels() & {"v3", "v4"}]
        first = render([1, 0, 0], TUFF_THREADS="1")[1]
        for variables in settings:
            self.assertTrue(render([1, 0, 0], **variables)[1] == first, variables)
