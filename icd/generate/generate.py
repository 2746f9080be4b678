"""Generates the driver's tables, or docs/features.md, from vk.xml and supported.toml. An output's name selects it."""

import argparse
import sys
from pathlib import Path

from features_page import features_page
from profile_tables import profile_tables_header
from registry import DeclarationError, Registry
from sources import FILES

GENERATORS = {**FILES, "features.md": features_page, "profile_tables.h": profile_tables_header}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("vk_xml", type=Path)
    parser.add_argument("supported_toml", type=Path)
    parser.add_argument("outputs", type=Path, nargs="+", help=", ".join(GENERATORS))
    options = parser.parse_args()

    try:
        registry = Registry(options.vk_xml, options.supported_toml)
    except DeclarationError as error:
        sys.exit(f"{options.supported_toml}: {error}")

    for output in options.outputs:
        if output.name not in GENERATORS:
            parser.error(f"nothing generates {output.name}")
        text = GENERATORS[output.name](registry)
        # An unchanged file keeps its time stamp, so that nothing that includes it is built again.
        if not output.exists() or output.read_text() != text:
            output.write_text(text)


if __name__ == "__main__":
    main()
