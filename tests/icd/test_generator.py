"""The generator's own rules, and that the page which it writes is current."""

import sys
import tempfile
import unittest
from pathlib import Path

from scripts.checks.locations import BUILD, ROOT

sys.path.insert(0, str(ROOT / "icd/generate"))

from features_page import features_page
from registry import DeclarationError, Registry, holds
from sources import function_name, newer_vulkan_header, prototypes

VK_XML = """
<registry>
  <types>
    <type category="struct" name="VkPhysicalDeviceFeatures">
      <member><type>VkBool32</type> <name>round</name></member>
      <member><type>VkBool32</type> <name>square</name></member>
    </type>
  </types>
  <feature api="vulkan" name="VK_VERSION_1_0" number="1.0"><require><feature name="square"/></require></feature>
  <extensions>
    <extension name="VK_KHR_base" type="device" supported="vulkan">
      <require><enum name="VK_KHR_BASE_SPEC_VERSION" value="3"/></require>
    </extension>
    <extension name="VK_KHR_top" type="device" supported="vulkan" depends="VK_KHR_base,VK_VERSION_1_1">
      <require><enum name="VK_KHR_TOP_SPEC_VERSION" value="1"/></require>
    </extension>
  </extensions>
</registry>
"""


def declare(extensions, features, text=VK_XML):
    with tempfile.TemporaryDirectory() as folder:
        vk_xml, supported = Path(folder, "vk.xml"), Path(folder, "supported.toml")
        vk_xml.write_text(text)
        supported.write_text(f'api_version = "1.0"\n[extensions]\nAll = {extensions}\n[features]\nAll = {features}\n')
        return Registry(vk_xml, supported)


class GeneratorTest(unittest.TestCase):
    def test_the_page_of_features_is_current(self):
        self.assertEqual(
            (ROOT / "docs/features.md").read_text(),
            (BUILD / "icd/features.md").read_text(),
            "run `meson compile -C build features_page`",
        )

    def test_dependencies_are_read_from_the_left_and_parentheses_group(self):
        self.assertTrue(holds("", set()))
        self.assertFalse(holds("a,b+c", {"a"}))
        self.assertTrue(holds("a,(b+c)", {"a"}))
        self.assertFalse(holds("((a,b)+c),d", {"b"}))
        self.assertTrue(holds("((a,b)+c),d", {"b", "c"}))

    def test_function_names(self):
        self.assertEqual(function_name("vkCmdSetDepthBias2EXT"), "cmd_set_depth_bias2_ext")
        self.assertEqual(function_name("vkCmdSetViewportWScalingNV"), "cmd_set_viewport_w_scaling_nv")

    def test_a_wrong_declaration_is_refused_by_name(self):
        with self.assertRaisesRegex(DeclarationError, "no extension VK_KHR_bass"):
            declare(["VK_KHR_bass"], [])
        with self.assertRaisesRegex(DeclarationError, "VK_KHR_top depends on VK_KHR_base"):
            declare(["VK_KHR_top"], [])
        with self.assertRaisesRegex(DeclarationError, "the feature oval"):
            declare([], ["oval"])

    def test_the_page_owns_up_to_a_required_feature_that_is_missing(self):
        self.assertIn("| `square` | Vulkan 1.0 |", features_page(declare([], ["round"])))
        self.assertNotIn("missing", features_page(declare(["VK_KHR_base", "VK_KHR_top"], ["square"])))

    def test_an_extension_that_the_registry_lacks_is_declared_from_the_list_of_newer_ones(self):
        registry = declare(["VK_EXT_primitive_restart_index"], ["primitiveRestartIndex"])
        header = newer_vulkan_header(registry)
        # Vulkan's style guide, "Assigning Extension Token Values": 1000000000 + 1000 * (679 - 1) + 0.
        self.assertIn("RESTART_INDEX_FEATURES_EXT = static_cast<VkStructureType>(1000678000);", header)
        self.assertIn("{ VkStructureType sType; void* pNext; VkBool32 primitiveRestartIndex; };", header)
        self.assertNotIn("Maintenance11", header)
        self.assertRegex("".join(prototypes(registry, for_windows=False)), r"cmd_set_primitive_restart_index_ext\(")

    def test_a_newer_extension_is_left_to_a_registry_that_has_it(self):
        known = VK_XML.replace("VK_KHR_base", "VK_KHR_maintenance11").replace("KHR_BASE", "KHR_MAINTENANCE_11")
        self.assertEqual(declare(["VK_KHR_maintenance11"], [], known).newer_declarations, [])
        reserved = known.replace('11" type="device" supported="vulkan"', '11" supported="disabled"')
        self.assertIn("maintenance11;", newer_vulkan_header(declare(["VK_KHR_maintenance11"], [], reserved)))
