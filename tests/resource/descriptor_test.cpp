#include "resource/descriptor.h"

#include <cstring>

#include "tests/support/catch.h"

namespace tuff::resource {
namespace {

constexpr VkDescriptorType combined = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
constexpr VkDescriptorType inline_block = VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;

struct TestSet {
  explicit TestSet(std::vector<BindingDescription> bindings, uint32_t variable_count = 0)
      : layout(std::move(bindings)), bytes(layout.size_bytes(variable_count)) {
    layout.write_immutable_samplers(bytes);
  }

  SetCursor at(uint32_t binding, uint32_t element) { return {{layout, bytes}, binding, element}; }

  // The view and the sampler of each descriptor, in turn.
  [[nodiscard]] std::vector<uint32_t> indices() const {
    std::vector<uint32_t> found;
    for (size_t offset = 0; offset < bytes.size(); offset += sizeof(base::Descriptor)) {
      base::Descriptor descriptor{};
      std::memcpy(&descriptor, &bytes[offset], sizeof(descriptor));
      found.insert(found.end(), {descriptor.view_index, descriptor.sampler_index});
    }
    return found;
  }

  SetLayout layout;
  std::vector<std::byte> bytes;
};

base::Descriptor image(uint32_t view_index, uint32_t sampler_index) { return {0, {view_index}, {sampler_index}}; }

}  // namespace

TEST_CASE("bindings and their dynamic offsets follow the order of the binding numbers", "[resource]") {
  const SetLayout layout({{9, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC, 1},
                          {4, inline_block, 20},
                          {3, combined, 0},
                          {2, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, 3}});
  std::vector<base::BindingLayout> layouts;
  layout.append_binding_layouts(5, layouts);
  REQUIRE(layouts.size() == 3);
  CHECK(layouts[1].kind == base::BindingKind::inline_block);
  CHECK(layouts[1].offset_bytes == 3 * 16);
  CHECK(layouts[2].set == 5);
  CHECK(layouts[2].binding == 9);
  CHECK(layouts[2].offset_bytes == 3 * 16 + 32);
  CHECK(layouts[2].first_dynamic_offset == 3);
  CHECK(layout.dynamic_offset_count() == 4);
  CHECK(layout.size_bytes() == 3 * 16 + 32 + 16);
}

TEST_CASE("an update runs on into the next binding, past empty ones", "[resource]") {
  // Vulkan, "Descriptor Set Updates": consecutive binding updates.
  TestSet set({{0, combined, 2}, {1, combined, 0}, {5, combined, 2}});
  SetCursor cursor = set.at(0, 1);
  cursor.write(image(1, 2));
  cursor.write(image(3, 4));
  CHECK(set.indices() == std::vector<uint32_t>{0, 0, 1, 2, 3, 4, 0, 0});
}

TEST_CASE("immutable samplers are there from the start, and survive writes and copies", "[resource]") {
  TestSet target({{0, combined, 3, false, {7, 8, 9}}});
  TestSet source({{0, combined, 1}});
  source.at(0, 0).write(image(2, 50));
  target.at(0, 0).write(image(1, 60));
  SetCursor from = source.at(0, 0);
  target.at(0, 1).copy_from(from, 1);
  CHECK(target.indices() == std::vector<uint32_t>{1, 7, 2, 8, 0, 9});
}

TEST_CASE("a variable count shortens the set, and an update stops at its end", "[resource]") {
  TestSet set({{0, combined, 1}, {1, combined, 3, true, {7, 8, 9}}}, 1);
  SetCursor cursor = set.at(1, 0);
  for (uint32_t view = 1; view <= 5; ++view) cursor.write(image(view, 0));
  set.at(1, 2).write(image(6, 0));
  set.at(2, 0).write(image(6, 0));
  CHECK(set.indices() == std::vector<uint32_t>{0, 0, 1, 7});
}

TEST_CASE("inline blocks are written and copied by the byte, and the padding between them is skipped", "[resource]") {
  const std::string text = "abcdefghijkl";
  TestSet source({{0, inline_block, 8}, {1, inline_block, 8}});
  source.at(0, 4).write_bytes(std::as_bytes(std::span(text)));
  CHECK(std::memcmp(&source.bytes[4], "abcd\0\0\0\0\0\0\0\0efghijkl", 20) == 0);

  TestSet target({{3, inline_block, 16}});
  SetCursor from = source.at(0, 4);
  target.at(3, 4).copy_from(from, 8);
  CHECK(std::memcmp(target.bytes.data(), "\0\0\0\0abcdefgh\0\0\0\0", 16) == 0);
}

}  // namespace tuff::resource
