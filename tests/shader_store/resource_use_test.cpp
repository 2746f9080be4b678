#include "spirv_jit/parse/resource_use.h"

#include "tests/support/catch.h"
#include "tests/support/spirv.h"

namespace tuff::test {
namespace {

spirv_jit::ResourceUse use_of(const std::string& source) {
  std::vector<base::BindingLayout> layouts(6);
  for (uint32_t binding = 0; binding < layouts.size(); ++binding) layouts[binding].binding = binding;
  return spirv_jit::find_resource_use(compile_glsl("comp", "#version 460\n" + source), layouts);
}

std::string written_in(const std::string& source) {
  std::string bindings;
  for (const auto& [layout, is_written] : use_of(R"(
      layout(binding = 0) buffer A { uint a[]; };
      layout(binding = 1) buffer B { uint b[]; } many[3];
      layout(binding = 2, r32ui) uniform uimage2D images[2];
      layout(binding = 3) uniform usampler2D sampled;
      layout(binding = 4) uniform U { uint u; };
      layout(binding = 5, r32ui) uniform uimageBuffer texels;
      uint fetch(usampler2D from) { return texelFetch(from, ivec2(0), 0).x; }
      uint read_all() {
        return a[u] + many[u].b.length() + many[1].b[2] + imageLoad(images[u], ivec2(0)).x + fetch(sampled) + imageSize(texels);
      }
      void main() { )" + source + " }")
                                              .bindings) {
    if (is_written) bindings += std::to_string(layout.binding);
  }
  return bindings;
}

TEST_CASE("a binding counts as written if the module stores to it, and not if it only reads it", "[shader]") {
  CHECK(written_in("a[0] = read_all();") == "0");
  CHECK(written_in("atomicAdd(many[u].b[0], read_all());") == "1");
  CHECK(written_in("imageStore(images[u], ivec2(0), uvec4(read_all()));") == "2");
  CHECK(written_in("a[1] = imageAtomicMax(texels, 0, read_all());") == "05");
}

TEST_CASE("a module with device addresses can reach any memory", "[shader]") {
  CHECK_FALSE(use_of("void main() {}").follows_addresses);
  CHECK(use_of(R"(#extension GL_EXT_buffer_reference : require
      layout(buffer_reference) buffer Word { uint word; };
      layout(push_constant) uniform P { Word p; };
      void main() { p.word = 1; })")
            .follows_addresses);
}

}  // namespace
}  // namespace tuff::test
