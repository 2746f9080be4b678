"""The drivers under comparison, and the environment that puts them on equal terms."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from scripts.checks.locations import CACHE

TUFF = "tuff"
DEFAULT_DRIVERS = (TUFF, "lavapipe", "lavapipe-512", "swiftshader")
TUFF_V3 = "tuff-v3"
TUFF_ONE_THREAD = "tuff-1"
DRIVER_NAMES = (*DEFAULT_DRIVERS, TUFF_V3, TUFF_ONE_THREAD)

CACHES_OFF = {"TUFF_CACHE": "off", "MESA_SHADER_CACHE_DISABLE": "true"}

# Settings left over in the user's shell would slow or speed one side. TUFF_CPU and the like are passed on.
FOREIGN_SETTINGS = ("VK_", "LP_", "LVP_", "GALLIVM_", "GALLIUM_", "MESA_")


@dataclass(frozen=True)
class Driver:
    name: str
    family: str  # Two configurations of one driver cannot vouch for each other's pictures.
    manifest: Path
    settings: Mapping[str, str] = field(default_factory=dict)


def known_drivers(tuff_manifest: Path) -> list[Driver]:
    lavapipe_folder = CACHE / "lavapipe/share/vulkan/icd.d"
    lavapipe = min(lavapipe_folder.glob("lvp_icd*.json"), default=lavapipe_folder / "lvp_icd.json")
    return [
        Driver(TUFF, TUFF, tuff_manifest.absolute()),
        Driver("lavapipe", "lavapipe", lavapipe),
        Driver("lavapipe-512", "lavapipe", lavapipe, {"LP_NATIVE_VECTOR_WIDTH": "512"}),
        Driver("swiftshader", "swiftshader", Path("/usr/lib/chromium/vk_swiftshader_icd.json")),
        Driver(TUFF_V3, TUFF, tuff_manifest.absolute(), {"TUFF_CPU": "x86-64-v3"}),
        Driver(TUFF_ONE_THREAD, TUFF, tuff_manifest.absolute(), {"TUFF_THREADS": "1"}),
    ]


def prepare(driver: Driver, threads: int, folder: Path, inherited: Mapping[str, str]) -> dict[str, str]:
    """Readies an empty working folder for one process, and returns that process's environment."""
    # SwiftShader reads its thread count from the working directory and from nowhere else.
    (folder / "SwiftShader.ini").write_text(f"[Processor]\nThreadCount={threads}\n")
    return {
        **{name: value for name, value in inherited.items() if not name.startswith(FOREIGN_SETTINGS)},
        "VK_ICD_FILENAMES": str(driver.manifest),
        "VK_LOADER_LAYERS_DISABLE": "~implicit~",
        "TUFF_THREADS": str(threads),
        "LP_NUM_THREADS": str(threads),
        **CACHES_OFF,
        "XDG_CACHE_HOME": str(folder),
        **driver.settings,
    }
