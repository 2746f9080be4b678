"""Where the sources, the build and the development tools are."""

import json
import os
import platform
import shutil
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "tuff-build"
TOOLS = CACHE / "tools"
PEERS = {
    "lavapipe": CACHE / f"lavapipe/share/vulkan/icd.d/lvp_icd.{platform.machine()}.json",
    "swiftshader": Path("/usr/lib/chromium/vk_swiftshader_icd.json"),
}


def find_tool(name: str) -> str | None:
    """The copy that scripts/setup took from conda-forge, else the system's."""
    return shutil.which(name, path=TOOLS / "bin") or shutil.which(name)


def find_validation_layer() -> Path | None:
    """The folder with the manifest of a validation layer that knows Vulkan 1.4."""
    for prefix in (TOOLS, Path("/usr/local"), Path("/usr")):
        manifest = prefix / "share/vulkan/explicit_layer.d/VkLayer_khronos_validation.json"
        if manifest.exists():
            version = json.loads(manifest.read_text())["layer"]["api_version"]
            if tuple(map(int, version.split("."))) >= (1, 4):
                return manifest.parent
    return None


def runnable_levels() -> set[str]:
    """The x86-64 levels that this CPU has."""
    if platform.machine() != "x86_64":
        return set()
    flags = set(Path("/proc/cpuinfo").read_text().split())
    needs = {"v2": {"sse4_2"}, "v3": {"avx2", "fma", "bmi2"}, "v4": {"avx512bw", "avx512dq", "avx512vl", "avx512cd"}}
    return {level for level, needed in needs.items() if needed <= flags}


def vulkan_environment(manifest: Path) -> dict[str, str]:
    """This process's environment, changed so that the loader sees one driver and no implicit layer."""
    return {
        **os.environ,
        "VK_ICD_FILENAMES": str(manifest),
        "VK_DRIVER_FILES": str(manifest),
        "VK_IMPLICIT_LAYER_PATH": os.devnull,
        # Older loaders ignore that, and Mesa's layer is the one that most systems have.
        "NODEVICE_SELECT": "1",
    }
