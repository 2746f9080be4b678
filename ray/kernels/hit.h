// How a primitive that a ray meets counts for it, by the flags of the ray, the instance and the geometry.
#pragma once

#include "ray/kernels/eight.h"
#include "ray/structure.h"

namespace tuff::ray::TUFF_CPU_LEVEL {

// What a hit tells of its instance.
struct InstanceFacts {
  uint32_t index = 0;
  uint32_t custom_index_and_mask = 0;
  uint32_t record_offset_and_flags = 0;
  uint64_t structure = 0;
};

// How a primitive counts for a ray. Each is zero or one; `Word` is one ray's or lanes of them.
template <class Word>
struct Treatment {
  Word is_opaque, is_front, is_culled;
};

template <class Word>
TUFF_INLINE Treatment<Word> treat(const Word& ray_flags, const Word& geometry_word, const InstanceFacts& instance,
                                  const Word& meets_front, bool is_triangle) {
  // VkGeometryInstanceFlagsKHR, from the lowest: no face culling, flip the faces, opaque, not opaque.
  const uint32_t flags = instance.record_offset_and_flags >> 24;
  const Word is_built_opaque = (geometry_word >> opaque_geometry_shift | flags >> 2) & ~(flags >> 3);
  const Word is_opaque = (ray_flags | is_built_opaque) & ~(ray_flags >> 1U) & 1U;
  const Word is_front = (meets_front ^ (flags >> 1)) & 1U;
  static_assert(base::ray_flag::cull_back_facing == 1 << 4 && base::ray_flag::cull_no_opaque == 1 << 7);
  const Word by_face = ray_flags >> (is_front + 4U) & (is_triangle ? ~flags : 0U);
  return {is_opaque, is_front, (ray_flags >> (7U - is_opaque) | by_face) & 1U};
}

template <class Word>
TUFF_INLINE Word kind_of_hit(const Treatment<Word>& treatment, const Word& element, bool is_triangle) {
  namespace kind = base::hit_kind;
  const Word type = is_triangle ? (kind::triangle | kind::back_face) - treatment.is_front : Word(kind::box);
  return type | treatment.is_opaque << kind::opaque_shift | element << kind::element_shift;
}

}  // namespace tuff::ray::TUFF_CPU_LEVEL
