#include "spirv_jit/translate/translate.h"

#include <algorithm>

#include "base/diagnostics/log.h"
#include "spirv_jit/execution_model.h"
#include "spirv_jit/ir/optimise.h"
#include "spirv_jit/translate/checks.h"
#include "spirv_jit/translate/execution_modes.h"
#include "spirv_jit/translate/families/families.h"
#include "spirv_jit/translate/interface.h"
#include "spirv_jit/translate/ray_interface.h"
#include "spirv_jit/translate/subroutines.h"
#include "spirv_jit/translate/variables.h"

namespace tuff::spirv_jit::translate {
namespace {

const Instruction& find_entry_point(const Module& module, const Request& request) {
  const uint32_t model = execution_model(request.stage);
  for (const Instruction& instruction : module.globals()) {
    if (instruction.code != spv::Op::OpEntryPoint) continue;
    const auto matches = [&] { return instruction[0] == model && instruction.text(2) == request.entry_point; };
    if (at_instruction(instruction, matches)) return instruction;
  }
  refuse("the module has no %s entry point named \"%s\"", name_of(request.stage),
         base::printable(request.entry_point).c_str());
}

void declare_global(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  switch (instruction.code) {
    case OpMemoryModel:
      context.has_vulkan_memory_model = static_cast<spv::MemoryModel>(instruction[1]) == spv::MemoryModel::Vulkan;
      return;
    case OpCapability:
    case OpExtension:
    case OpExtInstImport:
    case OpEntryPoint:
    case OpExecutionMode:
    case OpExecutionModeId:
    case OpString:
    case OpSource:
    case OpSourceContinued:
    case OpSourceExtension:
    case OpName:
    case OpMemberName:
    case OpModuleProcessed:
    case OpDecorate:
    case OpDecorateId:
    case OpDecorateString:
    case OpMemberDecorate:
    case OpMemberDecorateIdEXT:
    case OpUntypedVariableKHR:
    case OpMemberDecorateString:
    case OpDecorationGroup:
    case OpGroupDecorate:
    case OpGroupMemberDecorate:
    case OpExtInst:  // Outside a function it can only be non-semantic.
    case OpExtInstWithForwardRefsKHR: return;
    case OpVariable:
      if (static_cast<spv::StorageClass>(instruction[0]) == spv::StorageClass::Private) {
        declare_local(context, instruction);
      }
      return;
    default:
      if (!declare_type(context, instruction) && !translate_constant(context, instruction)) {
        refuse_unsupported("this declaration is not supported");
      }
  }
}

// Declares all that stands outside functions, and then calls `finish(context, entry_function)`.
template <class Finish>
void read_entry_point(const Module& module, const Request& request, ir::Function& function, base::ShaderInfo& info,
                      const Finish& finish) {
  const Instruction& entry_point = find_entry_point(module, request);
  Context context(module, request, function, info);
  context.float_controls = read_float_controls(module, entry_point[1]);
  for_each_global(module, [&](const Instruction& instruction) { declare_global(context, instruction); });
  apply_execution_modes(context, entry_point);
  at_instruction(entry_point, [&] {
    const size_t name_words = request.entry_point.size() / 4 + 1;
    Interface interface(context, entry_point.from(2 + name_words));
    context.interface = &interface;
    finish(context, entry_point[1]);
  });
}

}  // namespace

ir::Program translate(const Request& request, const ir::Machine& machine, base::ShaderInfo& info) {
  ir::Program program;
  ir::Function entry(machine);
  read_entry_point(Module(request.spirv), request, entry, info, [&](Context& context, Id entry_function) {
    if (request.mode.checks) find_own_ordering(context);
    Subroutines subroutines(context, entry_function, program);
    note_workgroup_step(context, base::Inspection::call_starts);
    translate_function(context, subroutines, entry_function);
    note_workgroup_step(context, base::Inspection::call_ends);
    if (request.stage != base::Stage::geometry) context.interface->store_outputs();
    return_payload(context);
  });
  program.entry = ir::optimise(entry, request.optimisations.unrolling);
  drop_uncalled_subroutines(program);
  return program;
}

DeclaredLocations declared_locations(const Request& request, const ir::Machine& machine) {
  ir::Function function(machine);
  base::ShaderInfo info{.lanes_per_call = machine.lanes, .stage = request.stage};
  DeclaredLocations locations;
  read_entry_point(Module(request.spirv), request, function, info,
                   [&](Context& context, Id) { locations = context.interface->locations(); });
  return locations;
}

}  // namespace tuff::spirv_jit::translate
