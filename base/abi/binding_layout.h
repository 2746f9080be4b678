// Where a shader finds its descriptors: the part of the set layouts that the compiler needs.
#pragma once

#include <array>
#include <cstdint>

namespace tuff::base {

enum class BindingKind : uint32_t {
  descriptors,      // `count` Descriptors. In a set with a variable count, the set's size is the tighter bound.
  dynamic_buffers,  // The same, each with a dynamic offset added to its address.
  inline_block,     // `count` bytes of uniform data.
};

struct BindingLayout {
  uint32_t set = 0;
  uint32_t binding = 0;
  BindingKind kind = BindingKind::descriptors;
  uint32_t offset_bytes = 0;  // From the set's base; a multiple of 16.
  uint32_t count = 0;
  uint32_t first_dynamic_offset = 0;  // Into the set's own dynamic offsets.
};

// With descriptor heaps, this takes the place of a set layout for a range of bindings.
struct HeapMapping {
  enum class Target : uint32_t {
    descriptor,       // In a heap, at an index that `origin` gives.
    descriptor_list,  // The same, with an index for each element of an array.
    heap_data,        // The buffer's contents are in the resource heap, at an offset that `origin` gives.
    data,             // They are at `origin` itself.
    address,          // `origin` gives the device address of the buffer or the acceleration structure.
  };
  enum class Origin : uint32_t { none, push_data, shader_record, behind_pushed_address };
  // The kinds of variable, in the order of Vulkan's bits.
  enum class Kind : uint32_t {
    sampler,
    sampled_image,
    read_only_image,
    writable_image,
    combined_image,
    uniform_buffer,
    read_only_buffer,
    writable_buffer,
    acceleration_structure,
  };
  struct Place {
    uint32_t heap_offset_bytes = 0;
    uint32_t index_stride_bytes = 0;
    uint32_t array_stride_bytes = 0;
    uint32_t origin_offset_bytes = 0;
    uint32_t offset_behind_bytes = 0;  // From the pushed address.
  };

  uint32_t set = 0;
  uint32_t first_binding = 0;
  uint32_t binding_count = 0;
  uint32_t kinds = 0;  // A bit for each.
  Target target = Target::descriptor;
  Origin origin = Origin::none;
  Place place;
  Place sampler_place;                          // Of a combined image sampler.
  uint32_t packs_indices = 0;                   // One word holds the indices of both its halves.
  uint32_t embedded_sampler_index = 0;          // Zero if there is none.
  std::array<uint32_t, 20> embedded_sampler{};  // Its state, from which another process can make it again.
};

}  // namespace tuff::base
