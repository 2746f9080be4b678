"""Checks that includes point down the table of folders, and that LLVM, SPIRV-Cross and the system stay in theirs."""

import posixpath
import re
from collections.abc import Iterator
from pathlib import PurePosixPath

MAY_INCLUDE = {
    "icd": {
        "wsi",
        "check",
        "cmdbuf",
        "raster",
        "ray",
        "compute",
        "shader_store",
        "spirv_jit",
        "resource",
        "texel",
        "base",
    },
    "wsi": {"resource", "texel", "base"},
    "check": {"cmdbuf", "raster", "ray", "compute", "shader_store", "resource", "texel", "base"},
    "cmdbuf": {"raster", "ray", "compute", "shader_store", "resource", "texel", "base"},
    "raster": {"compute", "texel", "base"},
    "ray": {"compute", "texel", "base"},
    "compute": {"base"},
    "shader_store": {"spirv_jit", "base"},
    "spirv_jit": {"base"},
    "resource": {"texel", "base"},
    "texel": {"base"},
    "base": set(),
    # Ordinary Vulkan programs, which reach the driver through the loader alone.
    "examples": set(),
    "bench": {"examples"},
    # The command draws as such a program does, and explains shaders with the driver's own compiler.
    "tools": {"examples", "shader_store", "spirv_jit", "base"},
}
PROJECT_FOLDERS = {*MAY_INCLUDE, "tests"}

INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')
COMPILER_LIBRARY = re.compile(r"(llvm|llvm-c|spirv_cross)/|spirv_(cross|glsl|reflect|parser)\w*\.h")
SYSTEM_HEADER = re.compile(r"(sys|linux)/|(unistd|pthread|sched|dlfcn|fcntl|dirent|poll|signal|spawn)\.h$|csignal$")
PRODUCT_FOLDERS = MAY_INCLUDE.keys() - {"examples", "bench"}


def includes_of(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.splitlines(), start=1):
        if match := INCLUDE.match(line):
            yield number, match[1]


def resolve(path: str, header: str) -> str:
    """The header's path from the root, for one that climbs out of the including file's folder."""
    if header.startswith("."):
        return posixpath.normpath(posixpath.join(posixpath.dirname(path), header))
    return posixpath.normpath(header)


def sees_compiler_library(header: str, sources: dict[str, str], visited: set[str]) -> bool:
    if COMPILER_LIBRARY.match(header):
        return True
    if header in visited or header not in sources:
        return False
    visited.add(header)
    inner = (resolve(header, name) for _, name in includes_of(sources[header]))
    return any(sees_compiler_library(name, sources, visited) for name in inner)


def find_violations(sources: dict[str, str]) -> list[str]:
    """One message for each forbidden include. `sources` maps each C++ file's path from the root to its text."""
    violations = []
    for path, text in sources.items():
        folder = PurePosixPath(path).parts[0]
        for number, name in includes_of(text):
            header = resolve(path, name)
            target = PurePosixPath(header).parts[0]
            place = f"{path}:{number}: {name}"
            if folder in MAY_INCLUDE and target in PROJECT_FOLDERS - MAY_INCLUDE[folder] - {folder}:
                violations.append(f"{place}: {folder}/ may not include {target}/")
            elif folder in PRODUCT_FOLDERS and not path.startswith("base/platform/") and SYSTEM_HEADER.match(header):
                violations.append(f"{place}: only base/platform/ may call the operating system")
            elif not path.startswith(("spirv_jit/", "tests/spirv_jit/")) and sees_compiler_library(
                header, sources, set()
            ):
                violations.append(f"{place}: only spirv_jit/ may see LLVM or SPIRV-Cross")
    return violations
