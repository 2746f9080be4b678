"""The C++ that is generated from the registry. Each function gives the text of one file."""

import re
from collections.abc import Callable, Iterable

from registry import Command, Declaration, Registry, Struct

# Members that Vulkan11Properties renames, and so does Properties.
RENAMED_PROPERTIES = {
    ("VkPhysicalDeviceSubgroupProperties", "supportedStages"): "subgroupSupportedStages",
    ("VkPhysicalDeviceSubgroupProperties", "supportedOperations"): "subgroupSupportedOperations",
    ("VkPhysicalDeviceSubgroupProperties", "quadOperationsInAllStages"): "subgroupQuadOperationsInAllStages",
}
# Arrays that the application supplies, each with the member that counts it.
COUNTED_PROPERTIES = {"pCopySrcLayouts": "copySrcLayoutCount", "pCopyDstLayouts": "copyDstLayoutCount"}

SCOPES = {
    "VkInstance": "instance",
    "VkPhysicalDevice": "physical_device",
    "VkDevice": "device",
    "VkQueue": "device",
    "VkCommandBuffer": "device",
}


def source_file(includes: Iterable[str], lines: Iterable[str], *, header: bool = False) -> str:
    opening = ["// Generated from vk.xml and icd/supported.toml.", *(["#pragma once"] if header else [])]
    body = ["", "namespace tuff::icd {", "", *lines, "", "}  // namespace tuff::icd", ""]
    return "\n".join([*opening, *(f"#include {name}" for name in includes), *body])


def function_name(command: str) -> str:
    """vkCmdSetDepthBias2EXT becomes cmd_set_depth_bias2_ext."""
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", command.removeprefix("vk")).lower()


def version_constant(version: str) -> str:
    return "VK_API_VERSION_" + version.replace(".", "_") if version else "0"


def prototype(command: Command) -> str:
    parameters = ", ".join(re.sub(rf" ?\b{p.name}\b", "", p.text) for p in command.parameters)
    return f"VKAPI_ATTR {command.result} VKAPI_CALL {function_name(command.core_name)}({parameters}) noexcept;"


def prototypes(registry: Registry, *, for_windows: bool) -> list[str]:
    """Those that name a window system's types are kept apart, so that few files need its headers."""
    commands = (each for each in registry.commands() if bool(re.search("Xcb|Xlib|Wayland", each.name)) == for_windows)
    return sorted({prototype(command) for command in commands})


def newer_vulkan_header(registry: Registry) -> str:
    opening = ["// Generated from icd/newer.toml.", "#pragma once", "#include <vulkan/vulkan_core.h>"]
    return "\n".join([*opening, *registry.newer_declarations, ""])


def entry_points_header(registry: Registry) -> str:
    return source_file(['"icd/newer_vulkan.h"'], prototypes(registry, for_windows=False), header=True)


def entry_table(registry: Registry) -> str:
    indices = {extension.name: index for index, extension in enumerate(registry.extensions)}
    rows = []
    for command in registry.commands():
        scope = SCOPES.get(command.parameters[0].type, "global")
        extensions = ", ".join(str(indices[name]) for name in command.extensions)
        rows.append(
            f'  {{"{command.name}", reinterpret_cast<PFN_vkVoidFunction>(&{function_name(command.core_name)}), '
            f"EntryScope::{scope}, {version_constant(command.version)}, {len(command.extensions)}, {{{extensions}}}}},"
        )
    lines = [
        *prototypes(registry, for_windows=True),
        "static const EntryPoint table[] = {",
        *rows,
        "};",
        "std::span<const EntryPoint> entry_points() { return table; }",
    ]
    includes = ['"icd/entry_table.h"', '"icd/entry_points.h"', '"icd/present/xlib_types.h"', "<xcb/xcb.h>"]
    includes += (f"<vulkan/vulkan_{system}.h>" for system in ("xcb", "wayland"))
    return source_file(includes, lines)


def structure_types_header(registry: Registry) -> str:
    lines = [
        "template <class Struct> struct NoStructureType;",
        "template <class Struct> inline constexpr VkStructureType structure_type = NoStructureType<Struct>::value;",
        *(
            f"template <> inline constexpr VkStructureType structure_type<{struct.name}> = {struct.structure_type};"
            for struct in registry.portable_structs()
        ),
    ]
    return source_file(['"icd/newer_vulkan.h"'], lines, header=True)


def supported_tables(registry: Registry) -> str:
    lines = ["static constexpr ExtensionInfo extension_table[] = {"]
    lines += (f'  {{"{e.name}", {e.spec_version}, ExtensionKind::{e.kind}}},' for e in registry.extensions)
    lines += ["};", "static_assert(std::size(extension_table) <= max_extensions);"]
    lines += ["std::span<const ExtensionInfo> supported_extensions() { return extension_table; }"]

    rows = []
    for struct in registry.feature_structs():
        flags = ", ".join(f'{{"{m.name}", {str(m.name in registry.features).lower()}}}' for m in struct.members)
        lines.append(f"static constexpr Feature features_of_{struct.name}[] = {{{flags}}};")
        structure_type = struct.structure_type or "VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2"
        rows.append(f"  {{{structure_type}, features_of_{struct.name}}},")
    lines += ["static constexpr FeatureStruct feature_table[] = {", *rows, "};"]
    lines += ["std::span<const FeatureStruct> feature_structs() { return feature_table; }"]
    lines += [f"uint32_t supported_api_version() {{ return {version_constant(registry.api_version)}; }}"]
    return source_file(['"icd/extensions.h"', '"icd/newer_vulkan.h"', '"icd/physical_device/features.h"'], lines)


def property_name(struct: Struct, member: Declaration) -> str:
    return RENAMED_PROPERTIES.get((struct.name, member.name), member.name)


def properties_header(registry: Registry) -> str:
    members = {}
    for struct in registry.property_structs():
        for member in struct.members:
            name = property_name(struct, member)
            if name in COUNTED_PROPERTIES:
                members[name] = f"  std::span<const {member.type}> {name};"
            elif name not in COUNTED_PROPERTIES.values():
                members[name] = f"  {member.text.replace(member.name, name)};"
    lines = [
        "// The members of all supported property structs. One that several structs share appears once.",
        "struct Properties : VkPhysicalDeviceProperties {",
        *members.values(),
        "};",
        "// Leaves a struct of any other type alone.",
        "void copy_properties(const Properties& properties, VkBaseOutStructure* target);",
    ]
    return source_file(["<vulkan/vulkan_core.h>", "<span>"], lines, header=True)


def property_copy(struct: Struct, member: Declaration) -> str:
    name = property_name(struct, member)
    if name in COUNTED_PROPERTIES:
        return f"enumerate(properties.{name}, &out.{COUNTED_PROPERTIES[name]}, out.{name});"
    if "[" in member.text:
        return f"std::memcpy(out.{member.name}, properties.{name}, sizeof(out.{member.name}));"
    return f"out.{member.name} = properties.{name};"


def properties_source(registry: Registry) -> str:
    lines = ["void copy_properties(const Properties& properties, VkBaseOutStructure* target) {"]
    for struct in registry.property_structs():
        lines.append(f"  if (target->sType == {struct.structure_type}) {{")
        lines.append(f"    auto& out = *reinterpret_cast<{struct.name}*>(target);")
        lines += (
            f"    {property_copy(struct, m)}" for m in struct.members if m.name not in COUNTED_PROPERTIES.values()
        )
        lines.append("  }")
    return source_file(['"icd/properties.h"', "<cstring>", '"icd/enumerate.h"'], [*lines, "}"])


FILES: dict[str, Callable[[Registry], str]] = {
    "newer_vulkan.h": newer_vulkan_header,
    "entry_points.h": entry_points_header,
    "structure_types.h": structure_types_header,
    "properties.h": properties_header,
    "entry_table.cpp": entry_table,
    "supported_tables.cpp": supported_tables,
    "properties.cpp": properties_source,
}
