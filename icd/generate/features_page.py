"""The text of docs/features.md."""

import textwrap

from registry import Registry

INTRODUCTION = """\
# Features and extensions

Tuff reports Vulkan {version} with the extensions and features below, and no others. `vulkaninfo` lists its limits and
formats.

This page is generated from `icd/supported.toml`, as the driver's own tables are. After changing that file, run
`meson compile -C build features_page`.
"""


def grouped_names(groups: dict[str, list[str]]) -> list[str]:
    lines = []
    for title, names in groups.items():
        lines += [f"### {title}", "", textwrap.fill(", ".join(f"`{name}`" for name in names), width=120), ""]
    return lines


def features_page(registry: Registry) -> str:
    lines = [INTRODUCTION.format(version=registry.api_version)]
    if lacking := registry.lacking_features():
        lines += ["## Required but missing", "", "| Feature | Required by |", "|---|---|"]
        lines += [*(f"| `{names.replace(',', '` or `')}` | {owner} |" for names, owner in lacking), ""]
    lines += ["## Extensions", "", *grouped_names(registry.extension_groups)]
    lines += ["## Features", "", *grouped_names(registry.feature_groups)]
    return "\n".join(lines)
