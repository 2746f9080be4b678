"""Starts Vulkan programs on the driver, and the X server that some of them need."""

import os
import struct
import subprocess
import tempfile
import time
import unittest
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from bench.harness.pictures import Picture, parse_ppm
from scripts.checks.locations import (
    BUILD,
    ROOT,
    TOOLS,
    find_tool,
    find_validation_layer,
    runnable_levels,
    vulkan_environment,
)

DRIVER = BUILD / "libvulkan_tuff.so"
DRIVER_TESTS = BUILD / "tests/driver_tests"
TUFF = BUILD / "tools/tuff"
PATIENCE_S = 300

Command = Sequence[str | Path]
Colour = tuple[int, int, int]


def environment(*, validation: bool = False, manifest: str | None = None, **variables: str) -> dict[str, str]:
    inherited = vulkan_environment(Path(manifest or os.environ.get("DRIVER_TESTS_MANIFEST") or ROOT / "icd.json"))
    chosen = {name: value for name, value in inherited.items() if not name.startswith(("TUFF_", "WAYLAND_", "DISPLAY"))}
    if validation:
        layer_folder = find_validation_layer()
        if layer_folder is None:
            raise unittest.SkipTest("no Vulkan 1.4 validation layer is installed")
        chosen |= {"VK_LAYER_PATH": str(layer_folder), "VK_INSTANCE_LAYERS": "VK_LAYER_KHRONOS_validation"}
        if layer_folder.is_relative_to(TOOLS):
            chosen["LD_LIBRARY_PATH"] = str(TOOLS / "lib")
    return chosen | {"TUFF_CACHE": "off"} | variables


def tool(name: str) -> str:
    path = find_tool(name)
    if path is None:
        raise AssertionError(f"{name} is not installed: run scripts/setup")
    return path


def run(
    command: Command, env: dict[str, str] | None = None, cwd: Path = ROOT, status: int = 0
) -> subprocess.CompletedProcess[str]:
    """Fails the test, with all that the program printed, unless it ends with `status`."""
    done = subprocess.run(
        command, env=env, cwd=cwd, capture_output=True, text=True, errors="replace", timeout=PATIENCE_S, check=False
    )
    if done.returncode != status:
        raise AssertionError(f"{command[0]} ended with status {done.returncode}:\n{done.stdout[-4000:]}{done.stderr}")
    return done


def read_png(path: Path, *options: str) -> Picture:
    return parse_ppm(subprocess.run([tool("pngtopnm"), *options, path], capture_output=True, check=True).stdout)


def rows_of(picture: Picture) -> list[list[Colour]]:
    pixels = list(zip(picture.rgb[0::3], picture.rgb[1::3], picture.rgb[2::3], strict=True))
    return [pixels[y * picture.width : (y + 1) * picture.width] for y in range(picture.height)]


@contextmanager
def running(command: Command, env: dict[str, str]) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen(command, env=env, stdout=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition: Callable[[], bool], process: subprocess.Popen[bytes]) -> None:
    """Also returns when the process ends or patience runs out, so the caller must still assert the condition."""
    deadline = time.monotonic() + PATIENCE_S / 5
    while process.poll() is None and time.monotonic() < deadline and not condition():
        time.sleep(0.1)


def runnable_cpu_levels() -> set[str]:
    """The x86-64 levels that this CPU has and the driver was built for."""
    commands = (BUILD / "compile_commands.json").read_text()
    return {level for level in runnable_levels() if f"-DTUFF_CPU_LEVEL={level}" in commands}


@dataclass(frozen=True)
class Screen:
    display: str
    framebuffer: Path

    def screenshot(self) -> list[list[Colour]]:
        """Rows of pixels. Xvfb keeps its screen in XWD format."""
        data = self.framebuffer.read_bytes()
        header = struct.unpack_from(">20I", data)
        header_bytes, width, height, row_bytes, palette_size = (header[index] for index in (0, 4, 5, 12, 19))
        first = header_bytes + 12 * palette_size
        rows = (data[first + y * row_bytes :][: 4 * width] for y in range(height))
        return [list(zip(row[2::4], row[1::4], row[0::4], strict=True)) for row in rows]


@contextmanager
def virtual_screen(size: int) -> Iterator[Screen]:
    with tempfile.TemporaryDirectory() as folder:
        options = ["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-nocursor", "-fbdir", folder]
        command = [tool("Xvfb"), *options, "-screen", "0", f"{size}x{size}x24"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
            try:
                # The server picks a free display, and prints its number once it takes connections.
                number = server.stdout.readline().strip() if server.stdout else ""
                if not number:
                    raise AssertionError("Xvfb did not start")
                yield Screen(f":{number}", Path(folder, "Xvfb_screen0"))
            finally:
                server.terminate()
