"""What reading a Vulkan Profiles file needs to know: the limits by name, and the values of names."""

import json

from registry import Declaration, Registry
from sources import property_name, source_file

NAMED_TYPES = {
    "VkFormat",
    "VkFormatFeatureFlagBits",
    "VkFormatFeatureFlagBits2",
    "VkMemoryHeapFlagBits",
    "VkMemoryPropertyFlagBits",
    "VkQueueFlagBits",
    "VkResolveModeFlagBits",
    "VkSampleCountFlagBits",
    "VkShaderStageFlagBits",
    "VkSubgroupFeatureFlagBits",
}
KINDS = {"max": "most", "min": "least", "range": "range", "bitmask": "bits"}
NUMBERS = {"uint32_t", "int32_t", "uint64_t", "float", "size_t", "VkDeviceSize", "VkBool32", "VkExtent2D"}
# These say how Tuff behaves, which a profile does not change.
FACTS = ("DescriptorSize", "timestampPeriod", "subgroupSize", "Granularity", "GridSize", "CoordinateRange")


def limit_kind(member: Declaration) -> str:
    is_number = member.type in NUMBERS or member.type.endswith("Flags")
    if not is_number or (member.name.endswith(FACTS) and member.name != "bufferImageGranularity"):
        return ""
    return next((KINDS[word] for word in member.limit_type.split(",") if word in KINDS), "")


def profile_tables_header(registry: Registry) -> str:
    members = {f"limits.{member.name}": member for member in registry.struct("VkPhysicalDeviceLimits").members}
    members |= {property_name(struct, m): m for struct in registry.property_structs() for m in struct.members}
    lines = [
        "enum class LimitKind { most, least, range, bits };",
        "template <class Visit> void visit_limits(Properties& properties, const Visit& visit) {",
        *(
            f'  visit("{path.removeprefix("limits.")}", properties.{path}, LimitKind::{limit_kind(member)});'
            for path, member in members.items()
            if limit_kind(member)
        ),
        "}",
        f'inline constexpr char enumerators_json[] = R"({json.dumps(registry.enumerators(NAMED_TYPES))})";',
    ]
    return source_file(['"icd/properties.h"'], lines, header=True)
