"""Where `scripts/setup --clients` puts the clients, and the environments that they run in."""

from pathlib import Path

from scripts.checks.locations import BUILD, CACHE, PEERS
from tests.driver.process.programs import environment

INPUTS = Path(__file__).parent / "inputs"
RESULTS = BUILD / "clients"
DRIVERS = ("tuff", "lavapipe")


def on_driver(driver: str, **variables: str) -> dict[str, str]:
    return environment(manifest=None if driver == "tuff" else str(PEERS[driver])) | variables


def through_zink(driver: str, display: str) -> dict[str, str]:
    return on_driver(
        driver,
        DISPLAY=display,
        LD_LIBRARY_PATH=str(CACHE / "zink/lib"),
        GALLIUM_DRIVER="zink",
        MESA_LOADER_DRIVER_OVERRIDE="zink",
        LIBGL_ALWAYS_SOFTWARE="1",  # Zink refuses a CPU device without it.
        MESA_SHADER_CACHE_DISABLE="true",
        __GLX_VENDOR_LIBRARY_NAME="mesa",
        __EGL_VENDOR_LIBRARY_DIRS=str(CACHE / "zink/share/glvnd/egl_vendor.d"),
    )
