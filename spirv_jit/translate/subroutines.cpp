#include "spirv_jit/translate/subroutines.h"

#include <algorithm>
#include <utility>

#include "spirv_jit/ir/optimise.h"
#include "spirv_jit/translate/families/families.h"
#include "spirv_jit/translate/taints.h"
#include "spirv_jit/translate/variables.h"

namespace tuff::spirv_jit::translate {
namespace {

// How many operations inlining one function everywhere may add. One that stays below this by a rough count is not
// translated by itself to learn its size.
constexpr uint64_t most_growth = 2048;
// For all functions together.
constexpr uint64_t least_total_growth = 16384;
constexpr uint64_t total_growth_per_instruction = 2;

enum class Passing : uint8_t { value, copy, impossible };

// A pointer into a buffer is a value. What any other pointer leads to is copied in, and back out if it changes.
Passing passing_of(const DataType& type) {
  using enum spv::StorageClass;
  if (type.kind != Kind::pointer) return Passing::value;
  switch (type.storage) {
    case StorageBuffer:
    case Workgroup:
    case PhysicalStorageBuffer: return Passing::value;
    case Function:
    case Private: return Passing::copy;
    case UniformConstant:
      return !type.is_untyped_pointer() && pointee_of(type).kind != Kind::array ? Passing::copy : Passing::impossible;
    default: return Passing::impossible;
  }
}

const DataType& type_of_parameter(const Context& context, Id parameter) {
  return context.type(context.module.definition(parameter).type);
}

// Whether passing it would lose nothing that is known of it only when compiling.
bool can_pass(const Object& argument, const DataType& parameter) {
  if (argument.type != &parameter) return false;
  const Place& place = argument.place;
  if (passing_of(parameter) == Passing::copy) return true;
  const bool is_in_window = place.variable != nullptr && place.variable->window != Variable::Window::none;
  return !place.in_descriptor_array && !is_in_window && !place.is_volatile &&
         !(place.is_coherent && argument.parts.size() == 1) && place.matrix.stride_bytes == 0 &&
         argument.parts.size() == parameter.scalar_count;
}

// The caller's variables, as a call's arguments and the globals name them.
class CallSite {
 public:
  CallSite(Context& context, const Instruction& call)
      : context_(context), call_(call), parameters_(context.module.function(call[0]).parameters) {}

  // Copies of one variable would not see each other's stores.
  bool can_call(std::span<const Id> globals) {
    std::vector<const Variable*> copied;
    for (const Id global : globals) copied.push_back(context_.object(global).place.variable);
    for (const Id parameter : parameters_) {
      const Object& argument = object_for(parameter);
      if (!can_pass(argument, type_of_parameter(context_, parameter))) return false;
      if (is_local(argument)) copied.push_back(argument.place.variable);
    }
    std::ranges::sort(copied);
    return std::ranges::adjacent_find(copied) == copied.end();
  }

  Value read(const VariableScalar& scalar) {
    const Object& object = object_for(scalar.variable);
    if (is_local(object))
      return load_local_scalar(context_, *object.place.variable->local, object.place, scalar.index, scalar.type);
    return (passing_of(*object.type) == Passing::copy ? load_through(context_, object) : object.parts).at(scalar.index);
  }

  void write(const VariableScalar& scalar, Value value) {
    const Object& object = object_for(scalar.variable);
    if (!is_local(object)) refuse("the function writes through a pointer that is only to be read");
    store_local_scalar(context_, *object.place.variable->local, object.place, scalar.index, value);
    store_taint(context_, object.place, scalar.index, context_.word(0));
  }

 private:
  static bool is_local(const Object& object) {
    return object.place.variable != nullptr && object.place.variable->local;
  }

  const Object& object_for(Id variable) {
    const auto parameter = std::ranges::find(parameters_, variable);
    context_.spend(parameters_.size() / 16);
    return context_.object(parameter == parameters_.end() ? variable : call_[1 + (parameter - parameters_.begin())]);
  }

  Context& context_;
  const Instruction& call_;
  const std::vector<Id>& parameters_;
};

// Numbers the parameters that are left after optimisation from zero, and gives what each stands for.
std::vector<VariableScalar> keep_used_parameters(ir::Function& function, const std::vector<VariableScalar>& all) {
  std::vector<VariableScalar> used;
  for (ir::Node* node : function.root().body) {
    if (node->op == Op::parameter) used.push_back(all[std::exchange(node->immediate, used.size())]);
  }
  function.parameter_count = used.size();
  return used;
}

size_t size_of(const ir::Function& function) {
  size_t size = 0;
  for_each_node(function.root(), [&](const ir::Node& node) {
    size += node.is_constant() || node.op == Op::parameter || node.op == Op::result || node.op == Op::part ? 0 : 1;
  });
  return size;
}

}  // namespace

Subroutines::Subroutines(const Context& root, Id entry_function, ir::Program& program)
    : visits{std::vector<uint32_t>(root.module.instruction_count())},
      program_(program),
      functions_(survey_functions(root.module, entry_function)),
      growth_left_(least_total_growth + total_growth_per_instruction * root.module.instruction_count()),
      inlines_(root.request.optimisations.inlining) {}

bool Subroutines::may_grow_by(uint64_t operations) {
  if (!inlines_ || operations > std::min(most_growth, growth_left_)) return false;
  growth_left_ -= operations;
  return true;
}

std::unique_ptr<ir::Function> Subroutines::translate(Context& caller, Id function, Subroutine& subroutine) {
  ir::Function translated(caller.builder.machine());
  translated.is_subroutine = true;
  Context context(caller, translated);
  const std::vector<Id>& parameters = context.module.function(function).parameters;
  for (const Id parameter : parameters) {
    const DataType& type = type_of_parameter(context, parameter);
    if (passing_of(type) == Passing::copy) {
      context.receive_variable({.id = parameter}, type);
    } else {
      context.define_object(parameter, {&type, context.receive(parameter, type)});
    }
  }
  const Returned returned = translate_function(context, *this, function);

  const auto give_back = [&](Value value) {
    const Value passed = to_passed(value);
    context.make(Op::result, Type::none, {passed}, translated.results.size());
    translated.results.push_back(passed.type());
  };
  context.builder.at_start([&] {  // A function that never returns still has its results.
    for (const Variable& variable : context.variables) {
      if (!variable.local || !context.written_scalars.contains(*variable.local)) continue;
      if (context.module.is_global(variable.id)) subroutine.globals.push_back(variable.id);
      const std::vector<bool>& is_written = context.written_scalars[*variable.local];
      for (uint32_t index = 0; index < is_written.size(); ++index) {
        if (!is_written[index]) continue;
        const Type type = translated.variables[*variable.local][index];
        subroutine.written.push_back({variable.id, index, type});
        give_back(load_local_scalar(context, *variable.local, {}, index, type));
      }
    }
    for (const Value part : returned.value) give_back(part);
    if ((subroutine.may_terminate = returned.is_terminated.node != nullptr)) give_back(returned.is_terminated);
  });
  caller.has_workgroup_blocks = context.has_workgroup_blocks;

  std::unique_ptr<ir::Function> optimised = ir::optimise(translated, context.request.optimisations.unrolling);
  caller.spend(translated.nodes.size() + optimised->nodes.size());
  optimised->results = std::move(translated.results);
  subroutine.read = keep_used_parameters(*optimised, context.received);
  subroutine.effects = effects_of(optimised->root());
  return optimised;
}

std::optional<Subroutines::Subroutine> Subroutines::decide(Context& caller, Id function) {
  const FunctionFacts facts = functions_.at(function);
  const uint64_t copies = facts.call_sites - 1;
  // Emitting a vertex reads every output, and a subroutine could not tell which have been assigned.
  if (facts.emits_vertices || may_grow_by(copies * facts.rough_size)) return std::nullopt;
  for (const Id parameter : caller.module.function(function).parameters) {
    if (passing_of(type_of_parameter(caller, parameter)) == Passing::impossible) return std::nullopt;
  }

  Subroutine subroutine;
  std::unique_ptr<ir::Function> code = translate(caller, function, subroutine);
  const size_t size = size_of(*code);
  const size_t size_of_call = 8 + 2 * (code->parameter_count + code->results.size());
  if ((inlines_ && size <= size_of_call) || may_grow_by(copies * size)) return std::nullopt;
  ir::check_operation_count(operations_ += code->nodes.size());
  subroutine.number = program_.subroutines.size();
  program_.subroutines.push_back(std::move(code));
  return subroutine;
}

std::optional<Returned> Subroutines::call(Context& context, const Instruction& instruction) {
  const Id function = instruction[0];
  if (!decided_.contains(function)) {
    std::optional<Subroutine> decision = decide(context, function);
    decided_[function] = std::move(decision);
  }
  const std::optional<Subroutine>& subroutine = decided_[function];
  CallSite site(context, instruction);
  if (!subroutine || !site.can_call(subroutine->globals)) return std::nullopt;

  Values arguments;
  for (const VariableScalar& scalar : subroutine->read) {
    const Value argument = site.read(scalar);
    if (argument.type() != scalar.type)
      refuse("an argument is %s where %s is needed", type_name(argument.type()), type_name(scalar.type));
    arguments.push_back(to_passed(argument));
  }
  const Value call =
      ir::make(context.builder, Op::call, Type::none, arguments, subroutine->number, subroutine->effects);
  uint32_t next = 0;
  const auto next_result = [&](Type type) { return from_passed(context, Op::part, type, {call}, next++); };
  for (const VariableScalar& scalar : subroutine->written) site.write(scalar, next_result(scalar.type));
  Returned returned;
  for (const Type type : scalars_of(context.type(context.module.definition(function).type)))
    returned.value.push_back(next_result(type));
  if (subroutine->may_terminate) returned.is_terminated = next_result(Type::boolean);
  return returned;
}

void drop_uncalled_subroutines(ir::Program& program) {
  std::vector<bool> is_called(program.subroutines.size());
  const auto note_calls = [&](const ir::Function& function) {
    for_each_node(function.root(), [&](const ir::Node& node) {
      if (node.op == Op::call) is_called[node.immediate] = true;
    });
  };
  note_calls(*program.entry);
  for (size_t index = is_called.size(); index-- > 0;) {
    if (is_called[index]) {
      note_calls(*program.subroutines[index]);
    } else {
      program.subroutines[index].reset();
    }
  }
}

}  // namespace tuff::spirv_jit::translate
