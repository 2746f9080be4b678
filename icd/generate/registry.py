"""What vk.xml says about the versions, extensions and features that supported.toml names."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from newer import add_newer_extensions


class DeclarationError(Exception):
    """supported.toml names something that vk.xml does not allow."""


@dataclass(frozen=True)
class Declaration:
    """A member of a struct or a parameter of a command."""

    name: str
    type: str
    text: str  # The whole C declaration.
    limit_type: str = ""  # How a property compares with another device's.


@dataclass(frozen=True)
class Struct:
    name: str
    structure_type: str
    extends: tuple[str, ...]
    members: tuple[Declaration, ...]  # Without sType and pNext.


@dataclass
class Command:
    name: str
    core_name: str  # Its own name, unless it is an alias.
    result: str
    parameters: list[Declaration]
    version: str = ""  # The core version that has this name, if one does.
    extensions: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Extension:
    name: str
    kind: str
    spec_version: int


def is_for_vulkan(element: Element) -> bool:
    return "vulkan" in element.get("api", element.get("supported", "vulkan")).split(",")


def declarations(parent: Element, tag: str) -> list[Declaration]:
    found = []
    for element in filter(is_for_vulkan, parent.findall(tag)):
        text = "".join(element.itertext()).removesuffix(element.findtext("comment", ""))
        name, kind = element.findtext("name", ""), element.findtext("type", "")
        found.append(Declaration(name, kind, " ".join(text.split()), element.get("limittype", "")))
    return found


def holds(expression: str, names: set[str]) -> bool:
    """Evaluates a `depends` attribute: '+' is and, ',' is or, and both bind alike, from the left."""
    tokens = iter(re.findall(r"[\w:]+|[+,()]", expression))

    def evaluate() -> bool:
        value, operator = True, "+"
        for token in tokens:
            if token == ")":
                break
            if token in ("+", ","):
                operator = token
                continue
            operand = evaluate() if token == "(" else token.rpartition("::")[2] in names
            value = value and operand if operator == "+" else value or operand
        return value

    return evaluate()


class Registry:
    def __init__(self, vk_xml: Path, supported_toml: Path) -> None:
        self._root = ElementTree.parse(vk_xml).getroot()
        supported = tomllib.loads(supported_toml.read_text())
        self.api_version: str = supported["api_version"]
        self.extension_groups: dict[str, list[str]] = supported["extensions"]
        self.feature_groups: dict[str, list[str]] = supported["features"]
        self.features = {name for group in self.feature_groups.values() for name in group}

        names = sorted({name for group in self.extension_groups.values() for name in group})
        self.newer_declarations = add_newer_extensions(self._root, set(names))
        structs = filter(is_for_vulkan, self._root.findall("types/type[@category='struct']"))
        self._types = {e.get("name", ""): e for e in structs}
        self._all_versions = list(filter(is_for_vulkan, self._root.findall("feature")))
        self._versions = [e for e in self._all_versions if float(e.get("number", "")) <= float(self.api_version)]
        self._all_extensions = {
            e.get("name", ""): e for e in self._root.findall("extensions/extension") if is_for_vulkan(e)
        }
        self._available = {*names, *self.features, *(e.get("name", "") for e in self._versions)}
        self.extensions = [self._extension(name) for name in names]

        known_features = {member.name for struct in self.feature_structs() for member in struct.members}
        if unknown := self.features - known_features:
            raise DeclarationError(f"no supported version or extension has the feature {min(unknown)}")

    def _extension(self, name: str) -> Extension:
        element = self._all_extensions.get(name)
        if element is None:
            raise DeclarationError(f"vk.xml has no extension {name}")
        if not holds(element.get("depends", ""), self._available):
            raise DeclarationError(f"{name} depends on {element.get('depends')}")
        version = next(e for e in element.findall("require/enum") if e.get("name", "").endswith("_SPEC_VERSION"))
        return Extension(name, element.get("type", ""), int(version.get("value", "")))

    def _requirements(self, tag: str) -> Iterator[tuple[Element, str]]:
        """The name of each type, command or feature in use, with the version or extension that brings it."""
        for owner in [*self._versions, *(self._all_extensions[extension.name] for extension in self.extensions)]:
            for block in filter(is_for_vulkan, owner.findall("require")):
                # Conformance asks for every command that shader objects list, whatever else is supported.
                unconditional = tag == "command" and owner.get("name") == "VK_EXT_shader_object"
                if unconditional or holds(block.get("depends", ""), self._available):
                    yield from ((owner, item.get("name", "")) for item in block.findall(tag))

    def struct(self, name: str) -> Struct:
        element = self._types[name]
        first = element.find("member")
        return Struct(
            name,
            first.get("values", "") if first is not None else "",
            tuple(element.get("structextends", "").split(",")),
            tuple(member for member in declarations(element, "member") if member.name not in ("sType", "pNext")),
        )

    def _chained_structs(self, names: set[str]) -> list[Struct]:
        resolved = {self._types[name].get("alias", name) for name in names if name in self._types}
        return [struct for struct in map(self.struct, sorted(resolved)) if struct.structure_type]

    def portable_structs(self) -> list[Struct]:
        """Each struct of vulkan_core.h that has an sType, supported or not."""
        owners = [*self._all_versions, *(e for e in self._all_extensions.values() if e.get("platform") is None)]
        blocks = [block for owner in owners for block in owner.findall("require") if is_for_vulkan(block)]
        return self._chained_structs({item.get("name", "") for block in blocks for item in block.findall("type")})

    def _structs_extending(self, base: str) -> list[Struct]:
        structs = self._chained_structs({name for _, name in self._requirements("type")})
        return [struct for struct in structs if base in struct.extends]

    def feature_structs(self) -> list[Struct]:
        """VkPhysicalDeviceFeatures comes first."""
        return [self.struct("VkPhysicalDeviceFeatures"), *self._structs_extending("VkPhysicalDeviceFeatures2")]

    def property_structs(self) -> list[Struct]:
        """Without the list of layered APIs, whose array belongs to the caller."""
        return [
            each for each in self._structs_extending("VkPhysicalDeviceProperties2") if "LayeredApi" not in each.name
        ]

    def enumerators(self, types: set[str]) -> dict[str, int]:
        """With those that versions and extensions add, and their aliases."""
        found = [(e, "") for block in self._root.findall("enums") if block.get("name") in types for e in block]
        for owner in [*self._all_versions, *self._all_extensions.values()]:
            found += ((e, owner.get("number", "")) for e in owner.findall("require/enum") if e.get("extends") in types)
        values = {}
        for element, number in found:
            name = element.get("name", "")
            if "bitpos" in element.attrib:
                values[name] = 1 << int(element.get("bitpos", ""))
            elif "offset" in element.attrib:
                values[name] = (
                    10**9 + (int(element.get("extnumber", number)) - 1) * 1000 + int(element.get("offset", ""))
                )
            elif "value" in element.attrib:
                values[name] = int(element.get("value", ""), 0)
        aliases = {e.get("name", ""): e.get("alias", "") for e, _ in found if e.get("alias") in values}
        return values | {name: values[target] for name, target in aliases.items()}

    def lacking_features(self) -> list[tuple[str, str]]:
        """Each feature, or choice of features, that is required but not declared, with what requires it."""
        return [
            (names, f"Vulkan {owner.get('number')}" if owner.tag == "feature" else owner.get("name", ""))
            for owner, names in self._requirements("feature")
            if not holds(names, self.features)
        ]

    def commands(self) -> list[Command]:
        elements = {
            e.get("name", e.findtext("proto/name", "")): e
            for e in self._root.findall("commands/command")
            if is_for_vulkan(e)
        }
        commands: dict[str, Command] = {}
        for owner, name in self._requirements("command"):
            core_name = elements[name].get("alias", name)
            core = elements[core_name]
            new = Command(name, core_name, core.findtext("proto/type", ""), declarations(core, "param"))
            command = commands.setdefault(name, new)
            if owner.tag == "feature":
                command.version = command.version or owner.get("number", "")
            elif owner.get("name") not in command.extensions:
                command.extensions.append(owner.get("name", ""))
        return [commands[name] for name in sorted(commands)]
