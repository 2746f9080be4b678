// Descriptor heaps: the two built-in variables, and the variables whose set and binding are mapped into them. A heap is
// bound as a set, so its descriptors are read and checked as a set's are.
#pragma once

#include "spirv_jit/translate/context.h"

namespace tuff::spirv_jit::translate {

constexpr uint32_t heap_set(Variable::Window heap) {
  return heap == Variable::Window::sampler_heap ? base::sampler_heap_set : base::resource_heap_set;
}

// Each gives false for a variable that is no such thing.
bool declare_heap(Context& context, const Instruction& instruction);
bool map_to_heaps(const Context& context, const DataType& pointer, Variable& variable);

// For an element of a mapped variable: the scalars of a pointer to its buffer, or those of its value.
Values enter_mapped_buffer(Context& context, const Variable& variable, Value element);
Values load_mapped(Context& context, const Variable& variable, Value element, const DataType& type);

// The descriptor at a pointer into one of the built-in variables.
Values load_from_heap(Context& context, const Object& pointer);
void define_heap_buffer(Context& context, const Instruction& instruction);

}  // namespace tuff::spirv_jit::translate
