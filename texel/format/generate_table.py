"""Writes the rows of the format table: generate_table.py VK_XML OUTPUT.

Channels are read from each format's name, because vk.xml's component lists are wrong or incomplete for some packed
formats. Sizes, blocks and planes come from vk.xml.
"""

import re
import sys
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

NUMERICS = ("UNORM", "SNORM", "USCALED", "SSCALED", "UINT", "SINT", "UFLOAT", "SFLOAT", "SRGB")
CHANNEL_INDEX = {"R": 0, "G": 1, "B": 2, "A": 3, "D": 0, "S": 0}
DEPTH_FORMATS = {"D16": "D16_UNORM", "D24": "X8_D24_UNORM_PACK32", "D32": "D32_SFLOAT"}

# For each family of compressed formats: its encoding, its channel count, and the channels that it decodes to.
COMPRESSED = {
    "BC1_RGB": ("bc1_rgb", 3, "R8G8B8A8"),
    "BC1_RGBA": ("bc1_rgba", 4, "R8G8B8A8"),
    "BC2": ("bc2", 4, "R8G8B8A8"),
    "BC3": ("bc3", 4, "R8G8B8A8"),
    "BC4": ("bc4", 1, "R16"),
    "BC5": ("bc5", 2, "R16G16"),
    "BC6H": ("bc6h", 3, "R16G16B16A16"),
    "BC7": ("bc7", 4, "R8G8B8A8"),
    "ETC2_R8G8B8": ("etc2_rgb", 3, "R8G8B8A8"),
    "ETC2_R8G8B8A1": ("etc2_rgba1", 4, "R8G8B8A8"),
    "ETC2_R8G8B8A8": ("etc2_rgba8", 4, "R8G8B8A8"),
    "EAC_R11": ("eac_r", 1, "R16"),
    "EAC_R11G11": ("eac_rg", 2, "R16G16"),
    "ASTC": ("astc", 4, "R8G8B8A8"),
}


@dataclass
class Format:
    name: str
    element_bytes: int
    block: list[int]
    numeric: str
    aspects: list[str] = field(default_factory=lambda: ["COLOR"])
    plane_count: int = 1
    channels: list[tuple[int, int]] = field(default_factory=lambda: [(0, 0)] * 4)
    encoding: str = "plain"
    chroma_shift: tuple[int, int] = (0, 0)
    parts: list[str] = field(default_factory=list)


def is_known(name: str) -> bool:
    """Vendors' formats, 3D blocks and HDR ASTC are left out."""
    return not name.endswith(("_IMG", "_NV", "_ARM", "_EXT")) and not re.fullmatch(r"ASTC_.*_SFLOAT_BLOCK", name)


def place_channels(name: str) -> list[tuple[int, int]]:
    """The shift and width of R, G, B and A. Of two G channels, the first counts."""
    layout = re.split(f"_(?:{'|'.join(NUMERICS)}|[23]PLANE|422)", name)[0]
    fields = [(letter, int(bits)) for letter, bits in re.findall(r"([RGBADSXE])(\d+)", layout)]
    # A name lists the fields of each packed word from its top bit down, and the words in memory order.
    packed = re.search(r"PACK(\d+)$", name)
    channels = [(0, 0)] * 4
    position = 0
    for letter, bits in fields:
        word_bits = int(packed[1]) if packed else bits
        shift = position - position % word_bits + word_bits - position % word_bits - bits if packed else position
        if letter in CHANNEL_INDEX and channels[CHANNEL_INDEX[letter]] == (0, 0):
            channels[CHANNEL_INDEX[letter]] = (shift, bits)
        position += bits
    return channels


def describe_compressed(entry: Format) -> None:
    family = "ASTC" if entry.name.startswith("ASTC") else entry.name.rsplit("_", 2)[0]
    entry.encoding, channel_count, decoded_channels = COMPRESSED[family]
    decodes_to_halves = family == "BC6H" or (family == "ASTC" and entry.numeric == "UNORM")
    entry.parts = ["R16G16B16A16_SFLOAT" if decodes_to_halves else f"{decoded_channels}_{entry.numeric}"]
    entry.channels = place_channels(entry.parts[0])[:channel_count] + [(0, 0)] * (4 - channel_count)


def describe_depth_stencil(entry: Format, depth: str | None) -> None:
    entry.aspects = (["DEPTH"] if depth else []) + (["STENCIL"] if "S8" in entry.name else [])
    if len(entry.aspects) == 2 and depth:
        entry.parts = [DEPTH_FORMATS[depth], "S8_UINT"]


def describe(name: str, element: ElementTree.Element) -> Format:
    entry = Format(
        name=name,
        element_bytes=int(element.attrib["blockSize"]),
        block=[int(size) for size in element.get("blockExtent", "1,1,1").split(",")],
        numeric=next(word for word in name.split("_") if word in NUMERICS),
    )
    if element.get("compressed"):
        describe_compressed(entry)
        return entry

    entry.channels = place_channels(name)
    depth = re.search(r"D\d\d", name)
    if planes := element.findall("plane"):
        entry.encoding = "planar"
        entry.plane_count = len(planes)
        entry.aspects += [f"PLANE_{index}" for index in range(len(planes))]
        entry.parts = [plane.attrib["compatible"].removeprefix("VK_FORMAT_") for plane in planes]
        entry.chroma_shift = (int("_444_" not in name), int("_420_" in name))
    elif "_422_" in name:
        entry.encoding = "luma_first_422" if name.startswith("G") else "chroma_first_422"
        entry.chroma_shift = (1, 0)
    elif name.startswith("E5"):
        entry.encoding = "shared_exponent"
    elif depth or name == "S8_UINT":
        describe_depth_stencil(entry, depth[0] if depth else None)
    return entry


def row(entry: Format) -> str:
    columns = [
        f"VK_FORMAT_{entry.name}",
        " | ".join(f"VK_IMAGE_ASPECT_{aspect}_BIT" for aspect in entry.aspects),
        f"{entry.element_bytes}, {entry.block[0]}, {entry.block[1]}, {entry.plane_count}",
        f"Numeric::{entry.numeric.lower()}",
        "{{" + ", ".join(f"{{{shift}, {bits}}}" for shift, bits in entry.channels) + "}}",
        f"Encoding::{entry.encoding}",
        f"{entry.chroma_shift[0]}, {entry.chroma_shift[1]}",
        "{" + ", ".join(f"VK_FORMAT_{part}" for part in entry.parts) + "}",
    ]
    return "{" + ", ".join(columns) + "},\n"


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit("usage: generate_table.py VK_XML OUTPUT")
    rows = ["// Generated from vk.xml by generate_table.py.\n"]
    registry = ElementTree.parse(sys.argv[1])
    numbers = {enum.get("name"): int(enum.attrib["value"]) for enum in registry.findall("enums[@name='VkFormat']/enum")}
    for element in sorted(registry.findall("formats/format"), key=lambda row: numbers.get(row.get("name"), 1 << 31)):
        name = element.attrib["name"].removeprefix("VK_FORMAT_")
        if is_known(name):
            rows.append(row(describe(name, element)))
    Path(sys.argv[2]).write_text("".join(rows), encoding="utf-8")


if __name__ == "__main__":
    main()
