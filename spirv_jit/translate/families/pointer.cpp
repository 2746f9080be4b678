// Access chains, and what else computes with pointers. Nothing here touches memory, so nothing here checks bounds.
#include "spirv_jit/translate/checks.h"
#include "spirv_jit/translate/descriptors.h"
#include "spirv_jit/translate/families/families.h"
#include "spirv_jit/translate/heaps.h"
#include "spirv_jit/translate/variables.h"

namespace tuff::spirv_jit::translate {
namespace {

Value as_index(Value index) {
  if (index.type() != Type::i64) return resize_signed(index, Type::i32);
  return resize_unsigned(min(index, 0x7FFF'FFFF), Type::i32);
}

Member member_at(const DataType& structure, Value index) {
  if (!index.is_constant()) refuse("an index into struct %%%u is not a constant", structure.id);
  return child_of(structure, index.node->immediate);
}

const DataType& step_into_local(Context& context, Place& place, const DataType& type, Value given) {
  const Value index = as_index(given);
  if (place.variable->is_arrayed && place.element.node == nullptr) {
    place.element = index;
    return *type.element;
  }
  if (type.kind == Kind::structure || (index.is_constant() && index.node->immediate < type.length)) {
    const Member member = member_at(type, index);
    if (place.indexed_count != 0) {
      place.index = place.index + member.first_scalar;
    } else {
      place.first += member.first_scalar;
    }
    return *member.type;
  }
  if (type.length == 0) refuse("a run-time array must be in a buffer");
  if (place.indexed_count == 0) {
    place.indexed_count = type.scalar_count;
    place.index = context.word(0);
  }
  place.index = place.index + index * type.element->scalar_count;
  return *type.element;
}

void advance(Context& context, Object& pointer, Value index, uint32_t stride_bytes, bool may_be_negative = false) {
  if (pointer.parts.size() == 3) {
    pointer.parts[2] =
        pointer.parts[2] + (may_be_negative ? resize_signed(index, Type::i32) : as_index(index)) * stride_bytes;
    return;
  }
  Place& place = pointer.place;
  if (place.start.node == nullptr) {
    place.start = pointer.parts[0];
    place.index = context.word(0);
  }
  const Value distance = resize_signed(index, Type::i64) * stride_bytes;
  if (may_be_negative || index.type() == Type::i64) {
    place.start = place.start + distance;
  } else {
    place.index = place.index + as_index(index) * stride_bytes;
  }
  pointer.parts[0] = pointer.parts[0] + distance;
}

const DataType& step_into_memory(Context& context, Object& pointer, const DataType& type, Value index) {
  Place& place = pointer.place;
  if (type.kind == Kind::structure) {
    const Member member = member_at(type, index);
    advance(context, pointer, context.word(member.offset_bytes), 1);
    place.matrix = member.matrix;
    place.is_coherent |= context.module.has(type.id, spv::Decoration::Coherent, index.node->immediate);
    place.is_volatile |= context.module.has(type.id, spv::Decoration::Volatile, index.node->immediate);
    return *member.type;
  }
  uint32_t stride_bytes = type.stride_bytes;
  if (type.kind == Kind::matrix && place.matrix.stride_bytes != 0) {
    stride_bytes = place.matrix.row_major ? type.element->stride_bytes : place.matrix.stride_bytes;
    place.component_stride_bytes = place.matrix.row_major ? place.matrix.stride_bytes : 0;
  } else if (type.kind == Kind::vector && place.component_stride_bytes != 0) {
    stride_bytes = place.component_stride_bytes;
  }
  advance(context, pointer, index, stride_bytes);
  if (type.kind == Kind::array) place.last_index = as_index(index);
  return *type.element;
}

// Workgroup memory ignores a pointer's ArrayStride, unless its variables are blocks.
uint32_t element_stride(const Context& context, const DataType& pointer) {
  const bool is_laid_out = pointer.storage != spv::StorageClass::Workgroup || context.has_workgroup_blocks;
  if (is_laid_out && pointer.stride_bytes != 0) return pointer.stride_bytes;
  return pointer.is_untyped_pointer() ? 1 : pointee_of(pointer).size_bytes;
}

void translate_access_chain(Context& context, Instruction instruction, bool has_element) {
  const DataType& result = context.type(instruction.type);
  Object pointer = result.is_untyped_pointer()
                       ? pointing_at(context, context.object(instruction[1]), context.type(instruction[0]))
                       : context.object(instruction[0]);
  if (result.is_untyped_pointer()) instruction.operands = instruction.from(1);
  const DataType* type = &pointee_of(*pointer.type);

  if (result.storage != pointer.type->storage) refuse("it changes the storage class");
  if (result.storage == spv::StorageClass::Image) refuse("a texel has no parts");
  const bool is_local = pointer.place.variable != nullptr && pointer.place.variable->is_counted_in_scalars();

  if (has_element) {
    const Value element = context.scalar(instruction[1]);
    if (!is_local && !pointer.place.in_descriptor_array) {
      const bool is_block = context.module.has(type->id, spv::Decoration::Block);
      const Variable* variable = pointer.place.variable;
      if (is_block && variable != nullptr && (variable->binding != nullptr || variable->mapping != nullptr)) {
        pointer.place.index = pointer.place.index + resize_signed(element, Type::i32);
        enter_buffer(context, pointer);
      } else {
        advance(context, pointer, element, element_stride(context, *pointer.type), true);
      }
    } else if (!element.node->is_constant(0)) {
      refuse("its base must point into a buffer or workgroup memory");
    }
  }

  for (const Id id : instruction.from(has_element ? 2 : 1)) {
    const Value index = context.scalar(id);
    if (!type->is_sequence() && type->kind != Kind::structure) refuse("it indexes type %%%u", type->id);
    if (context.request.mode.checks) check_index(context, pointer, *type, as_index(index));
    if (is_local) {
      type = &step_into_local(context, pointer.place, *type, index);
    } else if (!pointer.place.in_descriptor_array) {
      type = &step_into_memory(context, pointer, *type, index);
    } else {
      if (type->kind != Kind::array) refuse_unsupported("type %%%u cannot be held by a descriptor", type->id);
      pointer.place.index = pointer.place.index * type->length + as_index(index);
      type = type->element;
      if (type->kind != Kind::array) enter_buffer(context, pointer);
    }
  }
  const DataType& wanted = result.is_untyped_pointer() ? *type : pointee_of(result);
  if (wanted.scalar_count != type->scalar_count || wanted.kind != type->kind || wanted.scalar != type->scalar) {
    refuse("it reaches type %%%u, but its result points at %%%u", type->id, wanted.id);
  }
  pointer.type = &result;
  context.define_object(instruction.result, std::move(pointer));
}

Value runtime_array_length(Context& context, const Instruction& instruction) {
  const bool is_untyped = instruction.code == spv::Op::OpUntypedArrayLengthKHR;
  const Object pointer = is_untyped ? pointing_at(context, context.object(instruction[1]), context.type(instruction[0]))
                                    : context.object(instruction[0]);
  const Member member = child_of(pointee_of(*pointer.type), instruction[is_untyped ? 2 : 1]);
  const Values& parts = pointer.parts;
  if (parts.size() != 3) refuse("its pointer does not lead into a buffer");
  const Value start = parts[2] + member.offset_bytes;
  return resize_unsigned((max(parts[1], start) - start) / member.type->stride_bytes,
                         context.type(instruction.type).scalar);
}

// False for numbers and physical pointers, which are only their bits.
bool cast_pointer(Context& context, const Instruction& instruction) {
  const DataType& result = context.type(instruction.type);
  if (result.kind != Kind::pointer || result.storage == spv::StorageClass::PhysicalStorageBuffer) return false;
  Object pointer = context.object(instruction[0]);
  if (pointer.type->kind != Kind::pointer || result.storage != pointer.type->storage)
    refuse("it changes the storage class");
  if (!result.is_untyped_pointer()) pointer = pointing_at(context, pointer, *result.element);
  pointer.type = &result;
  context.define_object(instruction.result, std::move(pointer));
  return true;
}

// Equal for two pointers exactly if they point at the same byte. Only null has a size of zero.
Value flat_address(Context& context, Id pointer) {
  if (context.values(pointer).size() == 1) return context.scalar(pointer);
  const Values& parts = context.values(pointer, 3);
  return parts[0] + resize_unsigned(parts[2], Type::i64) + resize_unsigned(not_equal(parts[1], 0), Type::i64);
}

Value compare_pointers(Context& context, const Instruction& instruction) {
  const Value left = flat_address(context, instruction[0]);
  const Value right = flat_address(context, instruction[1]);
  if (instruction.code == spv::Op::OpPtrEqual) return equal(left, right);
  if (instruction.code == spv::Op::OpPtrNotEqual) return not_equal(left, right);
  const uint32_t stride_bytes = element_stride(context, *context.object(instruction[0]).type);
  return resize_signed(apply(Op::sdiv, left - right, stride_bytes), context.type(instruction.type).scalar);
}

}  // namespace

Object pointing_at(Context& context, Object pointer, const DataType& target) {
  if (pointer.type->element == &target) return pointer;
  pointer.type = &context.pointer_to(*pointer.type, target);
  Place& place = pointer.place;
  if (place.variable != nullptr && place.variable->is_counted_in_scalars())
    refuse("only memory with a layout can be seen as another type");
  if (target.kind != Kind::vector) place.component_stride_bytes = 0;
  const DataType& element = innermost_element(target);
  const bool is_of_blocks = &element != &target && (context.module.has(element.id, spv::Decoration::Block) ||
                                                    context.module.has(element.id, spv::Decoration::BufferBlock));
  if (place.in_descriptor_array && !is_of_blocks) enter_buffer(context, pointer);
  return pointer;
}

Object with_target(Context& context, Id pointer, const DataType& target) {
  const Object& given = context.object(pointer);
  return given.type->is_untyped_pointer() ? pointing_at(context, given, target) : given;
}

Object moved_by(Context& context, Object pointer, Value bytes) {
  if (pointer.type->kind != Kind::pointer || pointer.parts.size() != pointer.type->scalar_count)
    refuse("a value of type %%%u does not point into a buffer or workgroup memory", pointer.type->id);
  advance(context, pointer, bytes, 1);
  return pointer;
}

bool translate_pointer(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  switch (instruction.code) {
    case OpVariable:
      if (context.type(instruction.type).storage != spv::StorageClass::Function) {
        refuse("inside a function its storage class must be Function");
      }
      declare_local(context, instruction);
      return true;
    case OpAccessChain:
    case OpUntypedAccessChainKHR:
    case OpUntypedInBoundsAccessChainKHR:
    case OpInBoundsAccessChain: translate_access_chain(context, instruction, false); return true;
    case OpPtrAccessChain:
    case OpUntypedPtrAccessChainKHR:
    case OpUntypedInBoundsPtrAccessChainKHR:
    case OpInBoundsPtrAccessChain: translate_access_chain(context, instruction, true); return true;
    case OpBufferPointerEXT: define_heap_buffer(context, instruction); return true;
    case OpBitcast: return cast_pointer(context, instruction);
    case OpUntypedArrayLengthKHR:
    case OpArrayLength: context.define(instruction, runtime_array_length(context, instruction)); return true;
    case OpPtrEqual:
    case OpPtrNotEqual:
    case OpPtrDiff: context.define(instruction, compare_pointers(context, instruction)); return true;
    default: return false;
  }
}

}  // namespace tuff::spirv_jit::translate
