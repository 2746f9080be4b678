#include "spirv_jit/compile.h"

#include <algorithm>
#include <bit>

#include "base/cpu/float_mode.h"
#include "base/values/integer_math.h"
#include "spirv_jit/analyse/call_width.h"
#include "spirv_jit/analyse/interface.h"
#include "spirv_jit/backend/backend.h"
#include "spirv_jit/emit/emit.h"
#include "spirv_jit/explain/uniform_values.h"
#include "spirv_jit/ir/preamble.h"
#include "spirv_jit/own_stack.h"
#include "spirv_jit/refusal.h"
#include "spirv_jit/translate/translate.h"

namespace tuff::spirv_jit {
namespace {

// What a frame needs beyond the size that LLVM reports: its alignment, and the red zone below it.
constexpr uint32_t frame_slack_bytes = 512;

ir::Machine machine_for(const Request& request) {
  const uint32_t size = request.subgroup_size;
  const uint32_t largest = has_workgroups(request.stage) ? 64 : base::lane_count;
  if (!std::has_single_bit(size) || size < 4 || size > largest) {
    refuse("the subgroup size is %u, but must be a power of two from 4 to %u", size, largest);
  }
  const bool is_modern = request.cpu_level != base::CpuLevel::v2;
  return {.lanes = std::max(size, base::lane_count), .has_fma = is_modern, .has_half_conversion = is_modern};
}

void check_private_memory(uint64_t size_bytes, uint32_t lanes) {
  if (size_bytes <= base::max_shader_stack_bytes) return;
  refuse_unsupported("its private variables need more than %u bytes for %u invocations", base::max_shader_stack_bytes,
                     lanes);
}

// Along the chain of calls that needs most.
uint64_t stack_bytes_of(const ir::Program& program, const std::function<uint64_t(const ir::Function&)>& frame_bytes) {
  std::vector<uint64_t> of_subroutine;
  const auto with_callees = [&](const ir::Function& function, uint64_t deepest) {
    for_each_node(function.root(), [&](const ir::Node& node) {
      if (node.op == ir::Op::call) deepest = std::max(deepest, of_subroutine[node.immediate]);
    });
    return frame_bytes(function) + frame_slack_bytes + deepest;
  };
  for (const auto& subroutine : program.subroutines)
    of_subroutine.push_back(subroutine ? with_callees(*subroutine, 0) : 0);
  return with_callees(*program.entry, program.preamble ? with_callees(*program.preamble, 0) : 0);
}

// As if every value were spilled twice at its widest, beside the emitter's own scratch memory.
uint64_t most_frame_bytes(const ir::Function& function) {
  constexpr uint64_t scratch_bytes = 64 << 10;
  return emit::local_memory_bytes(function) + function.nodes.size() * 2 * function.machine.lanes * sizeof(uint64_t) +
         scratch_bytes;
}

Translated translate_or_refuse(const Request& request, ir::Machine machine) {
  base::ShaderInfo info{.lanes_per_call = machine.lanes, .stage = request.stage};
  info.subgroup_size = request.subgroup_size;
  const auto program = std::make_shared<ir::Program>(translate::translate(request, machine, info));
  analyse::describe_interface(*program, info);
  if (request.optimisations.preamble) ir::split_off_preamble(*program);
  const uint64_t local_bytes = stack_bytes_of(*program, emit::local_memory_bytes);
  check_private_memory(local_bytes, machine.lanes);
  constexpr uint64_t most_widened_local_bytes = 8 << 10;  // Four times as much still fits the first cache.
  std::shared_ptr<const Translated> paired;
  if (request.optimisations.wide_calls && machine.lanes == base::lane_count &&
      local_bytes <= most_widened_local_bytes) {
    ir::Machine wider = machine;
    wider.lanes = analyse::best_call_width(*program, info, request.cpu_level);
    if (wider.lanes != machine.lanes) return translate_or_refuse(request, wider);
    wider.lanes *= 2;
    if (analyse::gains_from_pairing(*program, info, request.cpu_level))
      paired = std::make_shared<Translated>(translate_or_refuse(request, wider));
  }
  const uint32_t calls = base::divide_up(info.workgroup_invocations(), machine.lanes);
  const bool is_one_of_a_pair = paired || machine.lanes != base::lane_count;
  const bool loops = analyse::can_loop_over_calls(*program, info) ||
                     (!is_one_of_a_pair && analyse::gains_from_looping_over_fragments(*program, info));
  return {.info = info,
          .program = program,
          .cpu_level = request.cpu_level,
          .paired = paired,
          .may_loop_over_calls =
              request.optimisations.workgroup_loops && loops && local_bytes * calls < base::max_shader_stack_bytes,
          .surely_fits_stack = stack_bytes_of(*program, most_frame_bytes) < base::max_shader_stack_bytes,
          .has_checks = request.mode.checks};
}

// Taints double a shader's size, which may take one that is valid past a limit.
Translated translate_as_asked(Request request) {
  try {
    return translate_or_refuse(request, machine_for(request));
  } catch (const Refusal&) {
    if (!std::exchange(request.mode.follows_values, false)) throw;
  }
  return translate_or_refuse(request, machine_for(request));
}

Compiled generate_or_refuse(const Translated& translated, Listings* listings) {
  const ir::Program& program = *translated.program;
  if (listings != nullptr) listings->uniform_values = describe_uniform_values(program);
  base::ShaderInfo info = translated.info;
  info.runs_whole_workgroup = translated.may_loop_over_calls;
  info.switches_calls = info.switches_calls && !info.runs_whole_workgroup;
  emit::FunctionNames names;
  backend::MachineCode code = backend::generate(
      translated.cpu_level, translated.has_checks,
      [&](LLVMModuleRef module) { names = emit::emit(module, program, info, translated.cpu_level); }, listings);
  const uint64_t stack_bytes =
      stack_bytes_of(program, [&](const ir::Function& function) { return code.frame_bytes[names.at(&function)]; });
  // A whole workgroup's values may not fit one stack where each call's would fit its own.
  if (info.runs_whole_workgroup && stack_bytes > base::max_shader_stack_bytes) {
    Translated call_by_call = translated;
    call_by_call.may_loop_over_calls = false;
    return generate_or_refuse(call_by_call, listings);
  }
  check_private_memory(stack_bytes, info.lanes_per_call);
  info.stack_bytes = stack_bytes;
  if (translated.paired) {
    const Compiled paired = generate_or_refuse(*translated.paired, nullptr);
    code.image.resize(info.paired_entry_bytes = base::align_up(code.image.size(), code_alignment));
    code.image.insert(code.image.end(), paired.code.begin(), paired.code.end());
    info.stack_bytes = std::max(info.stack_bytes, paired.info.stack_bytes);
  }
  return {info, std::move(code.image)};
}

template <class T, class Step>
base::Result<T> run_compiler(const Step& step) {
  const base::ScopedFloatMode float_mode;  // Constants are folded with the host's arithmetic.
  try {
    T result;
    run_on_own_stack([&] { result = step(); });
    return result;
  } catch (const Refusal& refusal) {
    return refusal.error;
  } catch (const std::bad_alloc&) {
    return base::Error{base::ErrorKind::out_of_host_memory, "the compiler ran out of memory"};
  }
}

}  // namespace

base::Result<Compiled> compile(const Request& request, Listings* listings) {
  return run_compiler<Compiled>([&] { return generate_or_refuse(translate_as_asked(request), listings); });
}

base::Result<Translated> translate_module(const Request& request) {
  return run_compiler<Translated>([&] { return translate_as_asked(request); });
}

base::Result<Compiled> generate_code(const Translated& translated) {
  return run_compiler<Compiled>([&] { return generate_or_refuse(translated, nullptr); });
}

base::Result<DeclaredLocations> declared_locations(const Request& request) {
  return run_compiler<DeclaredLocations>([&] { return translate::declared_locations(request, machine_for(request)); });
}

}  // namespace tuff::spirv_jit
