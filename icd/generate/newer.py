"""Adds the extensions of newer.toml to a vk.xml that lacks them, and declares them for C++."""

import re
import tomllib
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

NEWER_TOML = Path(__file__).parent.parent / "newer.toml"


def add_declaration(parent: Element, tag: str, text: str) -> Element:
    element = ElementTree.fromstring(
        re.sub(r"(const )?(\w+)(\*? )(\w+)", rf"<{tag}>\1<type>\2</type>\3<name>\4</name></{tag}>", text.strip())
    )
    parent.append(element)
    return element


def add_struct(types: Element, extension_number: int, name: str, lines: list[str]) -> list[str]:
    short_type, offset, *extends = lines[0].split()
    structure_type = f"VK_STRUCTURE_TYPE_{short_type}"
    struct = SubElement(types, "type", category="struct", name=name, structextends=",".join(extends))
    add_declaration(struct, "member", "VkStructureType sType").set("values", structure_type)
    for member in lines[1:]:
        add_declaration(struct, "member", member)
    value = 1_000_000_000 + 1000 * (extension_number - 1) + int(offset)
    is_output = bool(extends) or re.search("Properties|Capabilities", name)
    chain = "void* pNext" if is_output else "const void* pNext"
    return [
        f"inline constexpr auto {structure_type} = static_cast<VkStructureType>({value});",
        f"struct {name} {{ VkStructureType sType; {'; '.join([chain, *lines[1:]])}; }};",
    ]


def add_extension(root: Element, name: str, given: dict[str, Any]) -> list[str]:
    extension = SubElement(SubElement(root, "extensions"), "extension", name=name, type="device", supported="vulkan")
    require = SubElement(extension, "require")
    SubElement(require, "enum", name=f"{name.upper()}_SPEC_VERSION", value="1")
    lines = [f"using {alias} = {original};" for alias, original in given.get("aliases", {}).items()]
    lines += (f"inline constexpr VkFlags {flag} = 1U << {bit};" for flag, bit in given.get("flags", {}).items())
    for struct, members in given["structs"].items():
        SubElement(require, "type", name=struct)
        lines += add_struct(SubElement(root, "types"), given["number"], struct, members)
    for text in given.get("commands", []):
        head, parameters = text.removesuffix(")").split("(")
        result, command_name = head.split()
        command = SubElement(SubElement(root, "commands"), "command")
        add_declaration(command, "proto", head)
        for parameter in parameters.split(","):
            add_declaration(command, "param", parameter)
        SubElement(require, "command", name=command_name)
        lines.append(f"using PFN_{command_name} = {result}(VKAPI_PTR*)({parameters});")
    return lines


def add_newer_extensions(root: Element, wanted: set[str]) -> list[str]:
    """Gives the C++ that the headers lack."""
    missing = wanted - {
        extension.get("name")
        for extension in root.findall("extensions/extension[@supported]")
        if extension.get("supported") != "disabled"
    }
    newer = tomllib.loads(NEWER_TOML.read_text())
    return [line for name in newer if name in missing for line in add_extension(root, name, newer[name])]
