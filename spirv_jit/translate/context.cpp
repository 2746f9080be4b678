#include "spirv_jit/translate/context.h"

#include "base/integer_math.h"
#include "spirv_jit/maths/float_parts.h"
#include "spirv_jit/maths/half.h"
#include "spirv_jit/translate/variables.h"

namespace tuff::spirv_jit::translate {

Context::Context(const Module& parsed, const Request& asked, ir::Function& function, base::ShaderInfo& facts)
    : module(parsed),
      request(asked),
      builder(function),
      info(facts),
      types_(parsed.instruction_count()),
      objects_(parsed.instruction_count()) {}

const DataType& Context::type(Id id) const {
  const std::unique_ptr<DataType>& found = types_[module.index_of(id)];
  if (!found) refuse("it uses %%%u, which is not a type declared before it", id);
  return *found;
}

void Context::define_type(DataType type) {
  // A forward pointer is completed in place, because other types already refer to it.
  std::unique_ptr<DataType>& entry = types_[module.index_of(type.id)];
  if (!entry) entry = std::make_unique<DataType>();
  *entry = std::move(type);
}

const Object& Context::object(Id id) {
  const uint32_t index = module.index_of(id);
  if (!objects_[index]) {
    const Instruction& definition = module.definition(id);
    if (definition.code == spv::Op::OpVariable) declare_resource(*this, definition);
  }
  if (!objects_[index]) refuse("it uses %%%u, which has no value there", id);
  spend(objects_[index]->parts.size() / 16);
  return *objects_[index];
}

const Values& Context::values(Id id) {
  const Values& parts = object(id).parts;
  if (parts.empty()) refuse("it uses %%%u, which is not a plain value", id);
  return parts;
}

const Values& Context::values(Id id, size_t count) {
  const Values& parts = values(id);
  if (parts.size() != count) refuse("%%%u has %zu components, but needs %zu", id, parts.size(), count);
  return parts;
}

uint64_t Context::constant(Id id) {
  const Value value = scalar(id);
  if (!value.is_constant()) refuse("%%%u is not a constant", id);
  return value.node->immediate;
}

Values Context::floats(Id id) {
  if (!object(id).type->is_float) refuse("%%%u is not made of floats", id);
  return each([&](Value part) { return part.type() == Type::i16 ? maths::from_half(flushed(part)) : flushed(part); },
              values(id));
}

Value Context::flushed(Value part) const {
  return float_controls.of(part.type()).flushes_denormals ? maths::flush_denormal(part) : part;
}

Values Context::floats(Id id, size_t count) {
  values(id, count);
  return floats(id);
}

void Context::define(const Instruction& instruction, Values parts) {
  const DataType& result = type(instruction.type);
  require_types(parts, result);
  define_object(instruction.result, {&result, std::move(parts)});
}

void Context::define_floats(const Instruction& instruction, Values parts) {
  if (type(instruction.type).scalar == Type::i16)
    parts = each(rounds_towards_zero(*this, instruction) ? maths::to_half_towards_zero : maths::to_half, parts);
  for (Value& part : parts) part = flushed(part);
  define(instruction, std::move(parts));
}

void Context::define_object(Id id, Object object) {
  spend(object.parts.size());
  std::unique_ptr<Object>& entry = objects_[module.index_of(id)];
  if (!entry) entry = std::make_unique<Object>();
  *entry = std::move(object);
}

void Context::spend(size_t scalars) {
  if ((spent_ += scalars) > max_translated_scalars) {
    refuse_unsupported("the shader has more than %u scalar values after inlining", max_translated_scalars);
  }
}

Value Context::load_invocation(Type type, size_t offset_bytes) {
  const ir::ScopedFlag early(builder.places_early, true);
  return load_host(type, make(Op::invocation, Type::i64), offset_bytes);
}

uint32_t Context::calls_per_workgroup() const {
  return base::divide_up(info.workgroup_invocations(), info.lanes_per_call);
}

void require_types(const Values& parts, const DataType& type) {
  if (parts.size() != type.scalar_count) {
    refuse("a value has %zu components, but its type %%%u has %u", parts.size(), type.id, type.scalar_count);
  }
  const std::vector<Type> scalars = type.scalar == Type::none ? scalars_of(type) : std::vector<Type>{};
  for (size_t index = 0; index < parts.size(); ++index) {
    const Type wanted = scalars.empty() ? type.scalar : scalars[index];
    if (parts[index].type() != wanted) {
      refuse("a value is %s, but its type %%%u says %s", type_name(parts[index].type()), type.id, type_name(wanted));
    }
  }
}

}  // namespace tuff::spirv_jit::translate
