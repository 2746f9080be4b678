#include "spirv_jit/translate/context.h"

#include "base/values/integer_math.h"
#include "spirv_jit/maths/float_parts.h"
#include "spirv_jit/maths/half.h"
#include "spirv_jit/translate/variables.h"

namespace tuff::spirv_jit::translate {

Context::Context(const Module& parsed, const Request& asked, ir::Function& function, base::ShaderInfo& facts)
    : module(parsed),
      request(asked),
      builder(function),
      info(facts),
      root_(*this),
      tables_(std::make_shared<Tables>()) {
  tables_->types.resize(parsed.instruction_count());
  tables_->objects.resize(parsed.instruction_count());
}

Context::Context(Context& caller, ir::Function& function)
    : ShaderFacts(caller),
      module(caller.module),
      request(caller.request),
      builder(function),
      info(caller.info),
      root_(caller.root_),
      tables_(caller.tables_),
      number_(++tables_->context_count),
      outer_nesting_(caller.nesting()) {}

const DataType& Context::type(Id id) const {
  const std::unique_ptr<DataType>& found = tables_->types[module.index_of(id)];
  if (!found) refuse("it uses %%%u, which is not a type declared before it", id);
  return *found;
}

void Context::define_type(DataType type) {
  // A forward pointer is completed in place, because other types already refer to it.
  std::unique_ptr<DataType>& entry = tables_->types[module.index_of(type.id)];
  if (!entry) entry = std::make_unique<DataType>();
  *entry = std::move(type);
}

const DataType& Context::pointer_to(const DataType& pointer, const DataType& target) {
  if (pointer.kind != Kind::pointer) refuse("%%%u is not a pointer type", pointer.id);
  DataType& typed = tables_->pointers.try_emplace({pointer.id, target.id}, pointer).first->second;
  typed.element = &target;
  return typed;
}

Context::Entry& Context::entry_of(Id id) {
  return this != &root_ && module.is_global(id) ? own_globals_[id] : tables_->objects[module.index_of(id)];
}

const Object& Context::object(Id id) {
  const Entry& entry = entry_of(id);
  if (entry.context != number_ && module.is_global(id)) {
    const Instruction& definition = module.definition(id);
    if (this != &root_) {
      import_global(definition);
    } else if (declares_variable(definition)) {
      declare_resource(*this, definition);
    }
  }
  if (entry.context != number_) refuse("it uses %%%u, which has no value there", id);
  spend(entry.object->parts.size() / 16);
  if (request.mode.follows_values) used_ids.push_back(id);
  return *entry.object;
}

void Context::import_global(const Instruction& definition) {
  if (declares_variable(definition) && is_bound(type(definition.type).storage))
    return declare_resource(*this, definition);
  Object copy = root_.object(definition.result);
  copy.taints.clear();
  has_workgroup_blocks = root_.has_workgroup_blocks;
  if (copy.place.variable != nullptr && copy.place.variable->local)
    return receive_variable(*copy.place.variable, *copy.type);
  for (Value& part : copy.parts) {
    if (!part.is_constant()) refuse("%%%u is not a constant", definition.result);
    part = {&builder, builder.constant(part.type(), part.node->immediate)};
  }
  define_object(definition.result, std::move(copy));
}

Values Context::receive(Id variable, const DataType& type) {
  Values parts;
  for (const Type scalar : scalars_of(type)) {
    received.push_back({variable, static_cast<uint32_t>(parts.size()), scalar});
    parts.push_back(from_passed(*this, Op::parameter, scalar, {}, received.size() - 1));
  }
  return parts;
}

void Context::receive_variable(const Variable& original, const DataType& pointer) {
  const DataType& type = pointee_of(pointer);
  Variable& variable = variables.emplace_back(original);
  variable.twin.reset();
  builder.at_start([&] {
    variable.local = add_local(*this, type);
    store_local(*this, *variable.local, type, receive(variable.id, type));
  });
  written_scalars[*variable.local].resize(type.scalar_count);
  define_object(variable.id, {&pointer, {}, {&variable}});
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
  if (object(id).type->is_bfloat) return each(maths::from_bfloat, values(id));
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
  if (type(instruction.type).is_bfloat) {
    const auto round = rounds_towards_zero(*this, instruction) ? maths::to_bfloat_towards_zero : maths::to_bfloat;
    return define(instruction, each(round, parts));
  }
  if (type(instruction.type).scalar == Type::i16)
    parts = each(rounds_towards_zero(*this, instruction) ? maths::to_half_towards_zero : maths::to_half, parts);
  for (Value& part : parts) part = flushed(part);
  define(instruction, std::move(parts));
}

void Context::define_object(Id id, Object object) {
  spend(object.parts.size());
  Entry& entry = entry_of(id);
  if (!entry.object) entry.object = std::make_unique<Object>();
  *entry.object = std::move(object);
  entry.context = number_;
}

void Context::spend(size_t scalars) {
  constexpr size_t steps_per_scalar = 4;
  tables_->work += steps_per_scalar * scalars + builder.take_work_done();
  if (tables_->work > max_translation_steps)
    refuse_unsupported("the shader takes more than %u steps to translate", max_translation_steps);
}

Value Context::load_invocation(Type type, size_t offset_bytes) {
  const ir::ScopedFlag early(builder.places_early, true);
  return load_host(type, make(Op::invocation, Type::i64), offset_bytes);
}

uint32_t Context::calls_per_workgroup() const {
  return base::divide_up(info.workgroup_invocations(), info.lanes_per_call);
}

Value to_passed(Value value) { return value.type() == Type::boolean ? resize_unsigned(value, Type::i32) : value; }

Value from_passed(Context& context, Op op, Type type, std::initializer_list<Value> operands, uint32_t number) {
  const Value passed = context.make(op, type == Type::boolean ? Type::i32 : type, operands, number);
  return type == Type::boolean ? not_equal(passed, 0) : passed;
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
