// SPIR-V's types, with the two layouts that translation needs: as a flat list of scalars, and as bytes in memory.
#pragma once

#include "spirv_jit/ir/function.h"
#include "spirv_jit/parse/module.h"

namespace tuff::spirv_jit::translate {

enum class Kind : uint8_t {
  nothing,
  boolean,
  integer,
  floating,
  vector,
  matrix,
  cooperative_matrix,  // Its elements are those that one invocation holds.
  array,               // A run-time array has length zero.
  structure,
  pointer,
  ray_query,
  image,
  sampler,
  sampled_image,
  acceleration_structure,
  buffer,
};

enum class KindGroup : uint8_t {
  scalar,
  sequence,    // Elements of one type.
  descriptor,  // What a descriptor holds.
  other,
};

constexpr KindGroup group_of(Kind kind) {
  switch (kind) {
    case Kind::boolean:
    case Kind::integer:
    case Kind::floating: return KindGroup::scalar;
    case Kind::vector:
    case Kind::matrix:
    case Kind::cooperative_matrix:
    case Kind::array: return KindGroup::sequence;
    case Kind::image:
    case Kind::sampler:
    case Kind::sampled_image:
    case Kind::acceleration_structure:
    case Kind::buffer: return KindGroup::descriptor;
    case Kind::nothing:
    case Kind::structure:
    case Kind::pointer:
    case Kind::ray_query: break;
  }
  return KindGroup::other;
}

// A struct member's decorations, which hold for the matrices inside it.
struct MatrixLayout {
  uint32_t stride_bytes = 0;  // Zero: tightly packed.
  bool row_major = false;
};

struct DataType;

struct Member {
  const DataType* type = nullptr;
  uint32_t first_scalar = 0;
  uint32_t offset_bytes = 0;
  MatrixLayout matrix;
};

struct DataType {
  Id id = 0;
  Kind kind = Kind::nothing;
  uint32_t depth = 0;

  // Scalars, vectors and matrices.
  ir::Type scalar = ir::Type::none;
  bool is_signed = false;
  bool is_float = false;
  bool is_bfloat = false;

  const DataType* element = nullptr;  // Also a typed pointer's target, an image's texel and a sampled image's image.
  uint32_t length = 0;
  uint32_t rows = 0, columns = 0;  // Of a cooperative matrix.
  std::vector<Member> members;
  spv::StorageClass storage = spv::StorageClass::Function;

  spv::Dim dim = spv::Dim::Dim2D;
  bool arrayed = false;

  // Both stop growing at a value that is past every limit. Memory without explicit offsets is laid out as C would.
  uint32_t scalar_count = 0;
  uint32_t size_bytes = 0;
  uint32_t alignment_bytes = 1;
  uint32_t stride_bytes = 0;  // Of an array's, a vector's or a pointer's elements.

  [[nodiscard]] bool is_scalar() const { return group_of(kind) == KindGroup::scalar; }
  [[nodiscard]] bool is_sequence() const { return group_of(kind) == KindGroup::sequence; }
  [[nodiscard]] bool is_descriptor() const { return group_of(kind) == KindGroup::descriptor; }
  [[nodiscard]] bool is_untyped_pointer() const { return kind == Kind::pointer && element == nullptr; }
};

// One step into a composite, by a constant index that is checked.
Member child_of(const DataType& composite, uint32_t index);

// An image is its descriptor's three fields, and a sampler its index. A pointer into a buffer or into workgroup memory
// is a device address, a size and an offset; a physical pointer and an acceleration structure are addresses. A ray
// query is words: see ray_rows.h.
std::vector<ir::Type> scalars_of(const DataType& type);

class Context;
// Gives whether the instruction declares a type.
bool declare_type(Context& context, const Instruction& instruction);

}  // namespace tuff::spirv_jit::translate
