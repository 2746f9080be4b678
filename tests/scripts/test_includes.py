import unittest

from scripts.checks.includes import find_violations


def violations(path, header):
    return find_violations({path: f"#pragma once\n#include {header}\n"})


class IncludeDirection(unittest.TestCase):
    def test_includes_down_the_table_and_within_a_folder_pass(self):
        for path, header in [
            ("icd/objects/device.cpp", '"wsi/window.h"'),
            ("cmdbuf/execute/queue_thread.cpp", '"shader_store/shader.h"'),
            ("raster/tile/blend.cpp", '"raster/pass.h"'),
            ("base/lanes/lanes.h", "<vulkan/vulkan_core.h>"),
            ("tests/raster/clip_test.cpp", '"icd/handle.h"'),
        ]:
            with self.subTest(path):
                self.assertEqual(violations(path, header), [])

    def test_an_upward_include_is_named_with_its_line(self):
        self.assertEqual(
            violations("texel/format.h", '"raster/pass.h"'),
            ["texel/format.h:2: raster/pass.h: texel/ may not include raster/"],
        )

    def test_a_lower_folder_that_the_table_does_not_list_is_refused(self):
        for path, header in [
            ("raster/pass.h", '"resource/memory.h"'),
            ("cmdbuf/execute/queue_thread.h", '"spirv_jit/compile.h"'),
            ("icd/loader.cpp", '"tests/support/catch.h"'),
            ("examples/triangle.cpp", '"base/lanes/lanes.h"'),
        ]:
            with self.subTest(path):
                self.assertEqual(len(violations(path, header)), 1)

    def test_other_spellings_of_a_path_are_refused_too(self):
        for header in ['"../../icd/handle.h"', "<icd/handle.h>", '"base/../icd/handle.h"']:
            with self.subTest(header):
                self.assertEqual(len(violations("base/lanes/mask.h", header)), 1)

    def test_only_the_compiler_includes_llvm_or_spirv_cross(self):
        for header in ["<llvm/IR/Value.h>", "<llvm-c/Core.h>", "<spirv_cross/spirv_cross_c.h>", "<spirv_cross_c.h>"]:
            with self.subTest(header):
                self.assertEqual(violations("spirv_jit/emit/lanes.h", header), [])
                self.assertIn("only spirv_jit/", violations("shader_store/record.cpp", header)[0])

    def test_only_the_platform_folder_includes_the_systems_headers(self):
        for header in ["<unistd.h>", "<sys/mman.h>", "<dlfcn.h>"]:
            with self.subTest(header):
                self.assertEqual(violations("base/platform/pages.cpp", header), [])
                self.assertIn("only base/platform/", violations("tools/run.cpp", header)[0])

    def test_llvm_may_not_leak_through_the_compilers_headers(self):
        sources = {
            "shader_store/shader.cpp": '#include "spirv_jit/compile.h"',
            "spirv_jit/compile.h": '#include "spirv_jit/emit/lanes.h"',
            "spirv_jit/emit/lanes.h": '#include "spirv_jit/compile.h"\n#include <llvm/IR/Value.h>',
        }
        self.assertEqual(
            find_violations(sources),
            ["shader_store/shader.cpp:1: spirv_jit/compile.h: only spirv_jit/ may see LLVM or SPIRV-Cross"],
        )
