#include "spirv_jit/emit/functions.h"

#include <cstddef>

#include "base/abi/image_abi.h"
#include "base/values/integer_math.h"
#include "spirv_jit/analyse/call_width.h"
#include "spirv_jit/backend/backend.h"
#include "spirv_jit/ir/effects.h"

namespace tuff::spirv_jit::emit {
namespace {

using base::Invocation;

Ref invocation_word(Lanes& lanes, size_t offset_bytes) {
  return lanes.load(lanes.integer_type(32), lanes.invocation_field(offset_bytes), 4);
}

uint32_t calls_per_workgroup(const Lanes& lanes) {
  return base::divide_up(lanes.info.workgroup_invocations(), lanes.width);
}

// Subroutines and the driver's callbacks find it there.
void publish_call_index(Lanes& lanes) {
  if (lanes.fragment_calls != nullptr) return;
  lanes.store(lanes.call_index, lanes.invocation_field(offsetof(Invocation, call_index)), 4);
}

void resume_after(Lanes& lanes, const char* marker) {
  lanes.call_marker(marker, lanes.void_type(), {});
  publish_call_index(lanes);
}

void let_others_run(Lanes& lanes, size_t callback_offset, const char* marker) {
  if (lanes.call_index != nullptr) return resume_after(lanes, marker);
  lanes.call(lanes.load_pointer(lanes.invocation_field(callback_offset)), {lanes.argument()});
}

Ref rows_for_calls(Lanes& lanes) {
  if (lanes.passed_rows != nullptr) return lanes.passed_rows;
  size_t most_rows = 1;
  for_each_node(lanes.function.root(), [&](const Node& node) {
    if (node.op != ir::Op::call) return;
    const ir::Function& callee = *lanes.shader.program.subroutines[node.immediate];
    most_rows = std::max(most_rows, callee.parameter_count + callee.results.size());
  });
  return lanes.passed_rows = lanes.stack_memory(most_rows * lanes.width * sizeof(uint64_t));
}

}  // namespace

Ref declare_function(LLVMModuleRef module, const std::string& name, const ir::Program& program,
                     const ir::Function& function) {
  LLVMContextRef context = LLVMGetModuleContext(module);
  TypeRef pointer = LLVMPointerTypeInContext(context, 0);
  std::array parameters = {pointer, pointer, LLVMInt64TypeInContext(context)};
  const unsigned count = function.is_subroutine ? parameters.size() : 1;
  Ref declared = LLVMAddFunction(module, name.c_str(),
                                 LLVMFunctionType(LLVMVoidTypeInContext(context), parameters.data(), count, 0));
  if (&function != program.entry.get()) LLVMSetLinkage(declared, LLVMInternalLinkage);
  // That lets prepared values be loaded again where they are needed, instead of being spilled.
  constexpr std::string_view readable = "dereferenceable";
  const unsigned kind = LLVMGetEnumAttributeKindForName(readable.data(), readable.size());
  LLVMAddAttributeAtIndex(declared, 1, LLVMCreateEnumAttribute(context, kind, sizeof(Invocation)));
  return declared;
}

void prepare_if_needed(Lanes& lanes) {
  if (!lanes.shader.program.preamble) return;
  Ref preamble = lanes.shader.declared.at(lanes.shader.program.preamble.get());
  Ref bindings = lanes.load_pointer(lanes.invocation_field(offsetof(Invocation, bindings)));
  const auto field = [&](size_t offset) { return lanes.invocation_field(offsetof(Invocation, prepared) + offset); };
  const auto differs = [&](size_t offset, Ref wanted) {
    return lanes.compare(LLVMIntNE, lanes.load_pointer(field(offset)), wanted);
  };
  const auto prepare = [&] {
    lanes.store(preamble, field(offsetof(base::PreparedValues, preamble)), 8);
    lanes.store(bindings, field(offsetof(base::PreparedValues, bindings)), 8);
    lanes.call(preamble, {lanes.argument()});
  };
  Ref is_anothers = differs(offsetof(base::PreparedValues, preamble), preamble);
  lanes.when(lanes.bit_or(is_anothers, differs(offsetof(base::PreparedValues, bindings), bindings)), prepare, {},
             Odds::unlikely);
}

void start_calls(Lanes& lanes) {
  const bool is_fragment = lanes.info.stage == base::Stage::fragment;
  const uint32_t most_calls = is_fragment ? base::FragmentCalls::most : calls_per_workgroup(lanes);
  Ref count = lanes.word(most_calls);
  if (is_fragment) {
    lanes.fragment_calls = lanes.load_pointer(lanes.invocation_field(offsetof(Invocation, shared_outputs)));
    count = lanes.load(lanes.integer_type(32), lanes.at(lanes.fragment_calls, offsetof(base::FragmentCalls, count)), 4);
  }
  if (most_calls <= base::most_joined_calls && analyse::has_reads_to_join(lanes.function))
    lanes.most_joined_calls = most_calls;
  lanes.call_index =
      lanes.call_marker(backend::for_each_call_marker, lanes.integer_type(32), {count, lanes.word(most_calls)});
  lanes.calls_take_turns = lanes.most_joined_calls != 0 ||
                           (effects_of(lanes.function.root()) & (ir::waits_at_barrier | ir::polls_memory)) != 0;
  publish_call_index(lanes);
}

bool takes_join(Lanes& lanes, const Node& node) {
  constexpr uint32_t most_joins = 64;  // Each costs compile time for every value that lives across it.
  return lanes.most_joined_calls != 0 && analyse::is_read_to_join(node) && ++lanes.join_count <= most_joins;
}

Ref joined_memory(Lanes& lanes, Ref& memory, size_t size_bytes, Ref index) {
  if (memory == nullptr) memory = lanes.stack_memory(lanes.most_joined_calls * size_bytes);
  return lanes.element(memory, LLVMArrayType2(lanes.integer_type(8), size_bytes), index);
}

void join_calls(Lanes& lanes, const std::function<void(Ref, Ref)>& once) {
  Ref calls = lanes.call_marker(backend::join_marker, lanes.integer_type(64), {});
  Ref first = lanes.intrinsic("llvm.cttz", {calls, lanes.constant(ir::Type::boolean, 1)});
  once(first, lanes.binary(LLVMLShr, lanes.resize(lanes.binary(LLVMLShr, calls, first), 32), lanes.word(1)));
  resume_after(lanes, backend::part_marker);
}

void emit_barrier(Lanes& lanes) { let_others_run(lanes, offsetof(Invocation, barrier), backend::barrier_marker); }
void emit_yield(Lanes& lanes) { let_others_run(lanes, offsetof(Invocation, yield), backend::yield_marker); }

Ref call_index(Lanes& lanes) {
  return lanes.call_index != nullptr ? lanes.call_index : invocation_word(lanes, offsetof(Invocation, call_index));
}

Ref first_mask(Lanes& lanes) {
  if (lanes.function.is_subroutine) return lanes.mask_from_bits(lanes.resize(lanes.argument(2), lanes.width));
  if (!has_workgroups(lanes.info.stage))
    return lanes.mask_from_bits(lanes.resize(invocation_word(lanes, offsetof(Invocation, running_lanes)), lanes.width));
  const uint32_t invocations = lanes.info.workgroup_invocations();
  if (invocations % lanes.width == 0) return LLVMConstAllOnes(lanes.vector_type(ir::Type::boolean));
  Ref first = lanes.binary(LLVMMul, call_index(lanes), lanes.word(lanes.width));
  Ref left = lanes.splat(lanes.binary(LLVMSub, lanes.word(invocations), first), lanes.width);
  return lanes.to_mask(lanes.compare(LLVMIntSLT, lanes.words(lanes.width, std::identity()), left));
}

Ref is_cancelled(Lanes& lanes) {
  Ref flag = lanes.load(lanes.integer_type(32), lanes.at(lanes.tables, offsetof(base::DeviceTables, cancelled)), 4);
  LLVMSetOrdering(flag, LLVMAtomicOrderingMonotonic);
  return lanes.is_nonzero(flag);
}

void emit_subroutine_call(Lanes& lanes, const Node& node) {
  const ir::Function& callee = *lanes.shader.program.subroutines[node.immediate];
  const std::vector<bool>& is_varying = lanes.shader.uniformity.varying_parameters[node.immediate];
  Ref rows = rows_for_calls(lanes);
  size_t row = 0;
  for (const Node* argument : node.operands) {
    lanes.store(is_varying[row] ? lanes.vector(argument) : lanes.value(argument), lanes.passed_row(rows, row), 64);
    ++row;
  }
  lanes.call(lanes.shader.declared.at(&callee),
             {lanes.argument(), rows, lanes.resize(lanes.mask_bits(lanes.mask), 64)});
  for (const ir::Type type : callee.results)
    lanes.parts(&node).push_back(lanes.load(lanes.vector_type(type), lanes.passed_row(rows, row++), 64));
}

void emit_result(Lanes& lanes, const Node& node) {
  const Node* value = node.operands[0];
  if (lanes.function.is_subroutine) {
    lanes.store(lanes.vector(value),
                lanes.passed_row(lanes.argument(1), lanes.function.parameter_count + node.immediate), 64);
  } else {
    lanes.store(lanes.value(value), lanes.prepared_value(node.immediate));
  }
}

}  // namespace tuff::spirv_jit::emit
