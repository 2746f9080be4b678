"""How to start deqp-vk: its options, its caches and the driver that it is to load."""

import fcntl
import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from scripts.checks.locations import CACHE, PEERS, ROOT, TOOLS, vulkan_environment
from tests.cts.results import RunnerError

# deqp-vk keeps 32-bit offsets into its shader cache.
SHADER_CACHE_LIMIT_BYTES = 1 << 30


@dataclass(frozen=True)
class Driver:
    label: str
    environment: dict[str, str]


def find_driver(name_or_manifest: str) -> Driver:
    known = {"tuff": ROOT / "icd.json", **PEERS}
    manifest = known.get(name_or_manifest, Path(name_or_manifest)).resolve()
    try:
        library = json.loads(manifest.read_text())["ICD"]["library_path"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        hint = " (scripts/setup --peers installs it)" if name_or_manifest in PEERS else ""
        raise RunnerError(f"{manifest} is not a driver's manifest{hint}: {error}") from error

    environment = {"TUFF_CACHE": "off"} | vulkan_environment(manifest)
    # A bare file name is for the dynamic linker to find.
    if "/" in library:
        library_path = manifest.parent / library
        if not library_path.exists():
            raise RunnerError(f"{manifest} names {library}, which does not exist: build the driver first")
        # A driver from conda-forge needs its own, newer C++ library, and deqp-vk would have loaded the system's.
        runtime = library_path.with_name("libstdc++.so.6")
        if runtime.exists():
            environment["LD_PRELOAD"] = f"{runtime} {environment.get('LD_PRELOAD', '')}".strip()
    return Driver(name_or_manifest if name_or_manifest in known else manifest.stem, environment)


def drop_torn_entry(shader_cache: Path) -> None:
    """A process killed while it wrote leaves part of an entry, which would hide every later one."""
    with shader_cache.open("r+b") as file:
        size = file.seek(0, os.SEEK_END)
        whole = 0
        while whole < size <= SHADER_CACHE_LIMIT_BYTES:
            file.seek(whole)
            entry_size = int.from_bytes(file.read(4), "little")
            if not 8 <= entry_size <= size - whole:
                break
            whole += entry_size
        file.truncate(whole)


class Deqp:
    def __init__(self, path: Path) -> None:
        if not (path.is_file() and os.access(path, os.X_OK)):
            raise RunnerError(f"{path} is not a program: give the path of deqp-vk")
        self.path = path.resolve()
        status = self.path.stat()
        identity = hashlib.sha256(f"{self.path} {status.st_size} {status.st_mtime_ns}".encode()).hexdigest()
        self.cache = CACHE / "cts" / identity[:16]

    def command(self, *options: str) -> list[str]:
        # An older system loader would hide Vulkan 1.4's commands.
        loader = TOOLS / "lib/libvulkan.so.1"
        loader_options = [f"--deqp-vk-library-path={loader}"] if loader.exists() else []
        return [str(self.path), f"--deqp-archive-dir={self.path.parent}", *loader_options, *options]

    @contextmanager
    def shader_cache(self, group: str) -> Iterator[Path]:
        """A cache file that no other process uses meanwhile, in this run or another: deqp-vk does not lock it."""
        folder = self.cache / "shaders"
        folder.mkdir(parents=True, exist_ok=True)
        for slot in count():
            path = folder / f"{group}.{slot}.bin"
            with path.open("ab") as file:
                try:
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    continue
                drop_torn_entry(path)
                yield path
                return
