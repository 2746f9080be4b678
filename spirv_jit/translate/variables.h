// Gives each OpVariable its storage.
#pragma once

#include "spirv_jit/translate/context.h"

namespace tuff::spirv_jit::translate {

// A local variable of the IR, zero from this point on.
uint32_t add_local(Context& context, const DataType& type);
// For one that is always stored to before it is read.
uint32_t add_uncleared_local(Context& context, const DataType& type);

Value load_local_scalar(Context& context, uint32_t local, const Place& place, uint32_t scalar, Type type);
void store_local_scalar(Context& context, uint32_t local, const Place& place, uint32_t scalar, Value value);
Values load_local(Context& context, uint32_t local, const DataType& type, const Place& place = {});
void store_local(Context& context, uint32_t local, const DataType& type, const Values& parts, const Place& place = {});

// A function, private, input or output variable.
Variable& declare_local(Context& context, const Instruction& instruction);
// Any other variable. This happens on first use, so that those of other entry points cost nothing.
void declare_resource(Context& context, const Instruction& instruction);

// Whether its variables come from descriptors or from a shader record.
bool is_bound(spv::StorageClass storage);

const DataType& pointee_of(const DataType& pointer);
const DataType& innermost_element(const DataType& type);  // The type itself, unless it is an array.
// Whether the variable has the decoration, or else each member of its block.
bool is_wholly(const Module& module, Id variable, const DataType& block, spv::Decoration kind);
// What the decorations of the variable and its block say about loads.
void note_access_rules(const Module& module, const DataType& pointer, Variable& variable, Place& place);

}  // namespace tuff::spirv_jit::translate
