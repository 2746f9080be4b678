#include "spirv_jit/translate/translate.h"

#include <algorithm>

#include "base/diagnostics.h"
#include "spirv_jit/translate/control_flow.h"
#include "spirv_jit/translate/families/families.h"
#include "spirv_jit/translate/interface.h"
#include "spirv_jit/translate/variables.h"

namespace tuff::spirv_jit::translate {
namespace {

spv::ExecutionModel execution_model(base::Stage stage) {
  switch (stage) {
    case base::Stage::vertex: return spv::ExecutionModel::Vertex;
    case base::Stage::fragment: return spv::ExecutionModel::Fragment;
    case base::Stage::compute: return spv::ExecutionModel::GLCompute;
    default: refuse_unsupported("%s shaders are not supported", stage_name(stage));
  }
}

const Instruction& find_entry_point(const Module& module, const Request& request) {
  const auto model = static_cast<uint32_t>(execution_model(request.stage));
  for (const Instruction& instruction : module.globals()) {
    if (instruction.code != spv::Op::OpEntryPoint) continue;
    const auto matches = [&] { return instruction[0] == model && instruction.text(2) == request.entry_point; };
    if (at_instruction(instruction, matches)) return instruction;
  }
  refuse("the module has no %s entry point named \"%s\"", stage_name(request.stage),
         base::printable(request.entry_point).c_str());
}

void declare_global(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  switch (instruction.code) {
    case OpCapability:
    case OpExtension:
    case OpExtInstImport:
    case OpMemoryModel:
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

void apply_execution_mode(Context& context, const Instruction& instruction) {
  using enum spv::ExecutionMode;
  const auto mode = static_cast<spv::ExecutionMode>(instruction[1]);
  if (mode == LocalSize || mode == LocalSizeId) {
    for (uint32_t axis = 0; axis < 3; ++axis) {
      const uint32_t operand = instruction[2 + axis];
      context.info.workgroup_size[axis] = mode == LocalSize ? operand : context.constant(operand);
    }
  } else if (mode == EarlyFragmentTests) {
    context.info.early_fragment_tests = true;
  } else if (mode == RequireFullQuadsKHR || mode == QuadDerivativesKHR) {
    context.info.needs_quads = true;
  } else if (mode == FPFastMathDefault) {
    const auto allows_contraction = static_cast<uint32_t>(spv::FPFastMathModeMask::AllowContract);
    if ((context.constant(instruction[3]) & allows_contraction) == 0) {
      context.exact_types.push_back(context.type(instruction[2]).scalar);
    }
  } else if (mode == DenormFlushToZero || mode == RoundingModeRTZ || mode == Xfb || mode == PostDepthCoverage ||
             mode == DerivativeGroupQuadsKHR) {
    refuse_unsupported("execution mode %s is not supported", spv::ExecutionModeToString(mode));
  }
}

// A constant decorated as WorkgroupSize overrides the execution mode.
void apply_workgroup_size_constant(Context& context, const Instruction& instruction) {
  const auto built_in = context.module.decoration(instruction.result, spv::Decoration::BuiltIn);
  if (built_in != static_cast<uint32_t>(spv::BuiltIn::WorkgroupSize) || instruction.code == spv::Op::OpVariable ||
      instruction.type == 0) {
    return;
  }
  const Values& size = context.values(instruction.result, 3);
  for (uint32_t axis = 0; axis < 3; ++axis) context.info.workgroup_size[axis] = size[axis].node->immediate;
}

void check_workgroup_size(const base::ShaderInfo& info) {
  const auto [x, y, z] = info.workgroup_size;
  const double invocations = double{1} * x * y * z;
  if (invocations < 1 || invocations > base::max_workgroup_invocations) {
    refuse("the workgroup is %u x %u x %u, but must have 1 to %u invocations", x, y, z,
           base::max_workgroup_invocations);
  }
}

}  // namespace

std::unique_ptr<ir::Function> translate(const Request& request, const ir::Machine& machine, base::ShaderInfo& info) {
  const Module module(request.spirv);
  const Instruction& entry_point = find_entry_point(module, request);
  auto function = std::make_unique<ir::Function>(machine);
  Context context(module, request, *function, info);

  const auto for_each_global = [&](const auto& step) {
    for (const Instruction& instruction : module.globals()) at_instruction(instruction, [&] { step(instruction); });
  };
  for_each_global([&](const Instruction& instruction) { declare_global(context, instruction); });
  for_each_global([&](const Instruction& instruction) {
    const bool is_mode = instruction.code == spv::Op::OpExecutionMode || instruction.code == spv::Op::OpExecutionModeId;
    if (is_mode && instruction[0] == entry_point[1]) apply_execution_mode(context, instruction);
  });
  if (request.stage == base::Stage::compute) {
    for_each_global([&](const Instruction& instruction) { apply_workgroup_size_constant(context, instruction); });
  }

  at_instruction(entry_point, [&] {
    check_workgroup_size(info);
    const size_t name_words = request.entry_point.size() / 4 + 1;
    Interface interface(context, entry_point.from(2 + name_words));
    translate_entry_function(context, entry_point[1]);
    interface.store_outputs();
  });
  return function;
}

}  // namespace tuff::spirv_jit::translate
