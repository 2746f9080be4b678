#include "spirv_jit/compile.h"

#include <algorithm>
#include <bit>

#include "base/float_mode.h"
#include "spirv_jit/analyse/interface.h"
#include "spirv_jit/backend/backend.h"
#include "spirv_jit/emit/emit.h"
#include "spirv_jit/explain/uniform_values.h"
#include "spirv_jit/ir/optimise.h"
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
  if (size_bytes + frame_slack_bytes <= base::max_shader_stack_bytes) return;
  refuse_unsupported("its private variables need more than %u bytes for %u invocations", base::max_shader_stack_bytes,
                     lanes);
}

Translated translate_or_refuse(const Request& request) {
  const ir::Machine machine = machine_for(request);
  base::ShaderInfo info{.lanes_per_call = machine.lanes, .stage = request.stage};
  info.subgroup_size = request.subgroup_size;
  const std::shared_ptr<const ir::Function> function = ir::optimise(*translate::translate(request, machine, info));
  analyse::describe_interface(*function, info);
  const uint64_t local_bytes = emit::local_memory_bytes(*function);
  check_private_memory(local_bytes, machine.lanes);
  // As if every value were spilled twice at its widest, beside the emitter's own scratch memory.
  const uint64_t most_other_bytes = function->nodes.size() * 2 * machine.lanes * sizeof(uint64_t) + (1 << 20);
  return {info, function, request.cpu_level, local_bytes + most_other_bytes < base::max_shader_stack_bytes};
}

Compiled generate_or_refuse(const Translated& translated, Listings* listings) {
  const ir::Function& function = *translated.function;
  if (listings != nullptr) listings->uniform_values = describe_uniform_values(function);
  backend::MachineCode code = backend::generate(
      translated.cpu_level,
      [&](LLVMModuleRef module) { emit::emit(module, function, translated.info, translated.cpu_level); }, listings);
  check_private_memory(code.stack_bytes, function.machine.lanes);
  Compiled compiled{translated.info, std::move(code.image)};
  compiled.info.stack_bytes = code.stack_bytes + frame_slack_bytes;
  return compiled;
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
  return run_compiler<Compiled>([&] { return generate_or_refuse(translate_or_refuse(request), listings); });
}

base::Result<Translated> translate_module(const Request& request) {
  return run_compiler<Translated>([&] { return translate_or_refuse(request); });
}

base::Result<Compiled> generate_code(const Translated& translated) {
  return run_compiler<Compiled>([&] { return generate_or_refuse(translated, nullptr); });
}

base::Result<DeclaredLocations> declared_locations(const Request& request) {
  return run_compiler<DeclaredLocations>([&] { return translate::declared_locations(request, machine_for(request)); });
}

const char* stage_name(base::Stage stage) {
  static constexpr std::array names = {
      "vertex", "tessellation control", "tessellation evaluation", "geometry", "fragment", "compute", "task", "mesh"};
  return static_cast<size_t>(stage) < names.size() ? names[static_cast<size_t>(stage)] : "unknown";
}

}  // namespace tuff::spirv_jit
