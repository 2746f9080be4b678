#include "spirv_jit/translate/execution_modes.h"

namespace tuff::spirv_jit::translate {
namespace {

bool apply_tessellation_mode(base::TessellationModes& modes, spv::ExecutionMode mode) {
  using enum spv::ExecutionMode;
  using Modes = base::TessellationModes;
  switch (mode) {
    case Triangles: modes.domain = Modes::Domain::triangles; break;
    case Quads: modes.domain = Modes::Domain::quads; break;
    case Isolines: modes.domain = Modes::Domain::isolines; break;
    case SpacingEqual: modes.spacing = Modes::Spacing::equal; break;
    case SpacingFractionalEven: modes.spacing = Modes::Spacing::fractional_even; break;
    case SpacingFractionalOdd: modes.spacing = Modes::Spacing::fractional_odd; break;
    case VertexOrderCw: modes.winding = Modes::Winding::clockwise; break;
    case VertexOrderCcw: modes.winding = Modes::Winding::counter_clockwise; break;
    case PointMode: modes.point_mode = true; break;
    default: return false;
  }
  return true;
}

uint32_t at_most(uint32_t limit, const Instruction& instruction) {
  if (instruction[2] > limit) {
    refuse("%s is %u, but the limit is %u", spv::ExecutionModeToString(static_cast<spv::ExecutionMode>(instruction[1])),
           instruction[2], limit);
  }
  return instruction[2];
}

uint32_t most_output_vertices(base::Stage stage) {
  if (stage == base::Stage::mesh) return base::max_mesh_elements;
  return stage == base::Stage::geometry ? base::max_geometry_vertices : base::max_patch_vertices;
}

void apply_mode(Context& context, const Instruction& instruction) {
  using enum spv::ExecutionMode;
  base::ShaderInfo& info = context.info;
  const auto mode = static_cast<spv::ExecutionMode>(instruction[1]);
  if (apply_tessellation_mode(info.tessellation, mode)) return;
  switch (mode) {
    case LocalSize:
    case LocalSizeId:
      if (!has_workgroups(info.stage)) refuse("a %s shader has no workgroup", name_of(info.stage));
      for (uint32_t axis = 0; axis < 3; ++axis) {
        const uint32_t operand = instruction[2 + axis];
        info.workgroup_size[axis] = mode == LocalSize ? operand : context.constant(operand);
      }
      break;
    case OutputVertices: info.output_vertices = at_most(most_output_vertices(info.stage), instruction); break;
    case OutputPrimitivesEXT: info.output_primitives = at_most(base::max_mesh_elements, instruction); break;
    case Invocations: info.invocations = std::max(at_most(base::max_geometry_invocations, instruction), 1U); break;
    case OutputPoints: info.output_corners = 1; break;
    case OutputLineStrip:
    case OutputLinesEXT: info.output_corners = 2; break;
    case OutputTriangleStrip:
    case OutputTrianglesEXT: info.output_corners = 3; break;
    case DerivativeGroupQuadsKHR: context.groups_quads = true; break;
    case Xfb: context.captures_outputs = true; break;
    case EarlyFragmentTests: info.early_fragment_tests = true; break;
    case RequireFullQuadsKHR:
    case QuadDerivativesKHR: info.needs_quads = true; break;
    case FPFastMathDefault:
      // It also turns every fast-math flag off for the types that it leaves out.
      context.float_controls.keeps_signed_zeros = true;
      context.float_controls.of(context.type(instruction[2]).scalar).forbids_fusing =
          (context.constant(instruction[3]) & static_cast<uint32_t>(spv::FPFastMathModeMask::AllowContract)) == 0;
      break;
    case PostDepthCoverage: info.post_depth_coverage = true; break;
    default: break;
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

void check_modes(const base::ShaderInfo& info) {
  const auto [x, y, z] = info.workgroup_size;
  const double invocations = double{1} * x * y * z;
  if (invocations < 1 || invocations > base::max_workgroup_invocations) {
    refuse("the workgroup is %u x %u x %u, but must have 1 to %u invocations", x, y, z,
           base::max_workgroup_invocations);
  }
  if ((info.stage == base::Stage::geometry || info.stage == base::Stage::mesh) && info.output_corners == 0) {
    refuse("no execution mode says whether it outputs points, lines or triangles");
  }
}

}  // namespace

void apply_execution_modes(Context& context, const Instruction& entry_point) {
  base::ShaderInfo& info = context.info;
  for_each_global(context.module, [&](const Instruction& instruction) {
    const bool is_mode = instruction.code == spv::Op::OpExecutionMode || instruction.code == spv::Op::OpExecutionModeId;
    if (is_mode && instruction[0] == entry_point[1]) apply_mode(context, instruction);
  });
  if (has_workgroups(info.stage)) {
    for_each_global(context.module,
                    [&](const Instruction& instruction) { apply_workgroup_size_constant(context, instruction); });
  } else if (info.stage == base::Stage::tessellation_control) {
    // The invocations of a patch run as a workgroup. Only the evaluation shader may know how many there are.
    info.workgroup_size[0] = info.output_vertices != 0 ? info.output_vertices : base::max_patch_vertices;
  }
  at_instruction(entry_point, [&] {
    check_modes(info);
    if (context.groups_quads && ((info.workgroup_size[0] | info.workgroup_size[1]) & 1) != 0)
      refuse("a workgroup of quads needs an even width and height");
  });
}

}  // namespace tuff::spirv_jit::translate
