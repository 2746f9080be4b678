#include "spirv_jit/translate/data_type.h"

#include <algorithm>

#include "base/values/integer_math.h"
#include "spirv_jit/translate/context.h"
#include "spirv_jit/translate/ray_rows.h"

namespace tuff::spirv_jit::translate {
namespace {

uint32_t saturate(uint64_t count) { return std::min<uint64_t>(count, 1U << 31); }

void make_scalar(DataType& type, Kind kind, ir::Type scalar) {
  type.kind = kind;
  type.scalar = scalar;
  type.scalar_count = 1;
  type.size_bytes = type.alignment_bytes = kind == Kind::boolean ? 4 : ir::bit_width(scalar) / 8;
}

void make_float(DataType& type, const Instruction& instruction) {
  const uint32_t bits = instruction[0];
  type.is_bfloat =
      bits == 16 && instruction.size() > 1 && instruction[1] == static_cast<uint32_t>(spv::FPEncoding::BFloat16KHR);
  if (!type.is_bfloat && (instruction.size() > 1 || (bits != 16 && bits != 32 && bits != 64))) {
    refuse_unsupported("only bfloat16 and IEEE floats of 16, 32 and 64 bits are supported");
  }
  make_scalar(type, Kind::floating, bits == 16 ? ir::Type::i16 : bits == 32 ? ir::Type::f32 : ir::Type::f64);
  type.is_float = true;
}

// A decoration that is a number, or else one that names a constant.
std::optional<uint32_t> layout_decoration(Context& context, Id type, spv::Decoration number, spv::Decoration constant,
                                          uint32_t member = Module::no_member) {
  const std::optional<Id> named = context.module.decoration(type, constant, member);
  if (!named) return context.module.decoration(type, number, member);
  const bool is_size = context.module.definition(*named).code == spv::Op::OpConstantSizeOfEXT;
  return is_size ? sizeof(base::Descriptor) : context.constant(*named);
}

void make_sequence(Context& context, DataType& type, Kind kind, const DataType& element, uint32_t length) {
  if (element.kind == Kind::nothing) refuse("its element type %%%u holds nothing", element.id);
  if (kind != Kind::array) {
    if (kind != Kind::cooperative_matrix && (length < 2 || length > 4))
      refuse("it has %u elements, but needs 2 to 4", length);
    const bool fits = kind != Kind::matrix ? element.is_scalar() : element.kind == Kind::vector && element.is_float;
    if (!fits) refuse("%%%u cannot be its element type", element.id);
    type.scalar = element.scalar;
    type.is_signed = element.is_signed;
    type.is_float = element.is_float;
    type.is_bfloat = element.is_bfloat;
  }
  type.kind = kind;
  type.depth = element.depth + 1;
  type.element = &element;
  type.length = length;
  type.stride_bytes =
      layout_decoration(context, type.id, spv::Decoration::ArrayStride, spv::Decoration::ArrayStrideIdEXT)
          .value_or(element.size_bytes);
  type.scalar_count = saturate(uint64_t{element.scalar_count} * length);
  type.size_bytes = saturate(uint64_t{type.stride_bytes} * length);
  type.alignment_bytes = element.alignment_bytes;
}

void make_cooperative_matrix(Context& context, DataType& type, const Instruction& instruction) {
  if (!has_workgroups(context.info.stage))
    refuse("a %s shader has no cooperative matrices", name_of(context.info.stage));
  if (context.constant(instruction[1]) != static_cast<uint32_t>(spv::Scope::Subgroup))
    refuse_unsupported("a cooperative matrix must have the scope of a subgroup");
  type.rows = saturate(context.constant(instruction[2]));
  type.columns = saturate(context.constant(instruction[3]));
  for (const uint32_t side : {type.rows, type.columns}) {
    if (side != 0 && side % base::matrix_side_step == 0 && side <= base::max_matrix_side) continue;
    refuse_unsupported("the matrix is %u x %u, but each side must be a multiple of %u up to %u", type.rows,
                       type.columns, base::matrix_side_step, base::max_matrix_side);
  }
  const DataType& component = context.type(instruction[0]);
  if (component.kind == Kind::boolean) refuse("%%%u cannot be its element type", component.id);
  make_sequence(context, type, Kind::cooperative_matrix, component,
                type.rows * type.columns / context.request.subgroup_size);
}

uint64_t member_size_bytes(const Member& member) {
  const DataType& type = *member.type;
  if (type.kind != Kind::matrix || member.matrix.stride_bytes == 0) return type.size_bytes;
  return uint64_t{member.matrix.stride_bytes} * (member.matrix.row_major ? type.element->length : type.length);
}

void make_structure(Context& context, DataType& type, const Instruction& instruction) {
  const Module& module = context.module;
  type.kind = Kind::structure;
  for (uint32_t index = 0; index < instruction.size(); ++index) {
    const DataType& inner = context.type(instruction[index]);
    const Member member{
        &inner,
        type.scalar_count,
        layout_decoration(context, type.id, spv::Decoration::Offset, spv::Decoration::OffsetIdEXT, index)
            .value_or(base::align_up(type.size_bytes, inner.alignment_bytes)),
        {module.decoration(type.id, spv::Decoration::MatrixStride, index).value_or(0),
         module.has(type.id, spv::Decoration::RowMajor, index)}};
    type.members.push_back(member);
    type.depth = std::max(type.depth, inner.depth + 1);
    type.scalar_count = saturate(uint64_t{type.scalar_count} + inner.scalar_count);
    type.size_bytes = std::max(type.size_bytes, saturate(member.offset_bytes + member_size_bytes(member)));
    type.alignment_bytes = std::max(type.alignment_bytes, inner.alignment_bytes);
  }
  type.size_bytes = base::align_up(type.size_bytes, type.alignment_bytes);
}

void make_pointer(const Context& context, DataType& type, uint32_t storage) {
  type.kind = Kind::pointer;
  type.storage = static_cast<spv::StorageClass>(storage);
  type.scalar_count = type.storage == spv::StorageClass::PhysicalStorageBuffer ? 1 : 3;
  type.size_bytes = type.alignment_bytes = 8;
  type.stride_bytes = context.module.decoration(type.id, spv::Decoration::ArrayStride).value_or(0);
}

uint32_t array_length(Context& context, Id id) {
  const uint64_t length = context.constant(id);
  if (length == 0) refuse("its length is zero");
  return saturate(length);
}

void append_scalars(const DataType& type, std::vector<ir::Type>& out) {
  using enum ir::Type;
  if (type.scalar_count == 0) return;
  if (type.is_scalar() || (type.kind == Kind::pointer && type.scalar_count == 1)) {
    out.push_back(type.is_scalar() ? type.scalar : i64);
  } else if (type.is_sequence()) {
    for (uint32_t index = 0; index < type.length; ++index) append_scalars(*type.element, out);
  } else if (type.kind == Kind::structure) {
    for (const Member& member : type.members) append_scalars(*member.type, out);
  } else {
    out.push_back(type.kind == Kind::sampler || type.kind == Kind::ray_query ? i32 : i64);
    out.insert(out.end(), type.scalar_count - 1, i32);
  }
}

}  // namespace

Member child_of(const DataType& composite, uint32_t index) {
  const size_t count = composite.is_sequence() ? composite.length : composite.members.size();
  if (index >= count) refuse("it asks for element %u of type %%%u, which has %zu", index, composite.id, count);
  if (composite.kind == Kind::structure) return composite.members[index];
  return {composite.element, index * composite.element->scalar_count};
}

std::vector<ir::Type> scalars_of(const DataType& type) {
  if (type.scalar_count > max_variable_scalars) {
    refuse_unsupported("a value of type %%%u has more than %u scalars", type.id, max_variable_scalars);
  }
  std::vector<ir::Type> scalars;
  scalars.reserve(type.scalar_count);
  append_scalars(type, scalars);
  return scalars;
}

bool declare_type(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  DataType type{.id = instruction.result};
  switch (instruction.code) {
    case OpTypeVoid:
    case OpTypeFunction: break;
    case OpTypeBool: make_scalar(type, Kind::boolean, ir::Type::boolean); break;
    case OpTypeInt:
      make_scalar(type, Kind::integer, ir::integer_type(instruction[0]));
      type.is_signed = instruction[1] != 0;
      break;
    case OpTypeFloat: make_float(type, instruction); break;
    case OpTypeVector: make_sequence(context, type, Kind::vector, context.type(instruction[0]), instruction[1]); break;
    case OpTypeMatrix: make_sequence(context, type, Kind::matrix, context.type(instruction[0]), instruction[1]); break;
    case OpTypeArray:
      make_sequence(context, type, Kind::array, context.type(instruction[0]), array_length(context, instruction[1]));
      break;
    case OpTypeRuntimeArray: make_sequence(context, type, Kind::array, context.type(instruction[0]), 0); break;
    case OpTypeStruct: make_structure(context, type, instruction); break;
    case OpTypeCooperativeMatrixKHR: make_cooperative_matrix(context, type, instruction); break;
    case OpTypeUntypedPointerKHR: make_pointer(context, type, instruction[0]); break;
    case OpTypeBufferEXT:
      type.kind = Kind::buffer;
      type.scalar_count = 1;
      break;
    case OpTypeForwardPointer: {
      type.id = instruction[0];
      const Instruction& definition = context.module.definition(type.id);
      if ((definition.code != OpTypePointer && definition.code != OpTypeUntypedPointerKHR) ||
          definition[0] != instruction[1] || definition.word_offset < instruction.word_offset) {
        refuse("%%%u is not declared later as such a pointer", type.id);
      }
      make_pointer(context, type, instruction[1]);
      break;
    }
    case OpTypePointer:
      make_pointer(context, type, instruction[0]);
      type.element = &context.type(instruction[1]);
      break;
    case OpTypeImage:
      type.kind = Kind::image;
      type.element = &context.type(instruction[0]);
      type.dim = static_cast<spv::Dim>(instruction[1]);
      type.arrayed = instruction[3] != 0;
      type.scalar_count = 3;
      break;
    case OpTypeSampler:
      type.kind = Kind::sampler;
      type.scalar_count = 1;
      break;
    case OpTypeSampledImage:
      type.kind = Kind::sampled_image;
      type.element = &context.type(instruction[0]);
      if (type.element->kind != Kind::image) refuse("%%%u is not an image type", instruction[0]);
      type.scalar_count = 4;
      break;
    case OpTypeAccelerationStructureKHR:
      type.kind = Kind::acceleration_structure;
      type.scalar_count = 1;
      break;
    case OpTypeRayQueryKHR:
      type.kind = Kind::ray_query;
      type.scalar_count = query_scalar_count;
      break;
    default: return false;
  }
  if (type.is_descriptor()) type.size_bytes = type.alignment_bytes = sizeof(base::Descriptor);
  if (type.depth > max_type_depth) refuse_unsupported("types are nested more than %u deep", max_type_depth);
  context.define_type(std::move(type));
  return true;
}

}  // namespace tuff::spirv_jit::translate
