#include "spirv_jit/translate/built_ins.h"

#include <algorithm>
#include <cstddef>

#include "spirv_jit/translate/ray_interface.h"

namespace tuff::spirv_jit::translate {
namespace {

Values invocation_words(Context& context, size_t offset_bytes, uint32_t count = 1) {
  Values words;
  for (uint32_t index = 0; index < count; ++index) {
    words.push_back(context.load_invocation(Type::i32, offset_bytes + index * sizeof(uint32_t)));
  }
  return words;
}

Value first_index_of_call(Context& context) {
  if (context.calls_per_workgroup() == 1) return context.word(0);
  return context.make(Op::call_index, Type::i32, {}, context.calls_per_workgroup()) * context.info.lanes_per_call;
}

Value local_index(Context& context) {
  return first_index_of_call(context) + lane_in_group(context, context.info.lanes_per_call);
}

// Built from runs of lanes that share a row, so that the uniformity analysis sees x as linear and y as uniform in each.
Values local_id(Context& context) {
  const auto [width, height, depth] = context.info.workgroup_size;
  if (context.groups_quads) {
    const Value index = local_index(context);
    const Value quad_row = (index >> 2) / (width / 2);
    return {(index >> 2) % (width / 2) * 2 + (index & 1), quad_row % (height / 2) * 2 + (index >> 1 & 1),
            quad_row / (height / 2)};
  }
  if (height * depth == 1) return {local_index(context), context.word(0), context.word(0)};
  const uint32_t run = std::min(width & (0 - width), context.info.lanes_per_call);
  const Value start = first_index_of_call(context) + group_start(context, run);
  const Value row = start / width;
  return {(run == width ? context.word(0) : start % width) + lane_in_group(context, run),
          depth == 1 ? row : row % height, depth == 1 ? context.word(0) : row / height};
}

Values workgroup_size(Context& context) {
  const auto [width, height, depth] = context.info.workgroup_size;
  return {context.word(width), context.word(height), context.word(depth)};
}

Values subgroup_mask(Context& context, spv::BuiltIn built_in) {
  using enum spv::BuiltIn;
  const uint32_t size = context.request.subgroup_size;
  const Value own = 1 << resize_unsigned(lane_in_group(context, size), Type::i64);
  const Value below = own - 1;
  const Value all = like(own, ~uint64_t{0} >> (64 - size));
  switch (built_in) {
    case SubgroupEqMask: return ballot_words(context, own);
    case SubgroupLtMask: return ballot_words(context, below);
    case SubgroupLeMask: return ballot_words(context, below | own);
    case SubgroupGeMask: return ballot_words(context, all & ~below);
    default: return ballot_words(context, all & ~(below | own));
  }
}

Values fragment_size(Context& context) {
  if (context.info.stage != base::Stage::fragment) return {};
  const Value rate = context.load_input(Type::i32, base::slot::shading_rate);
  return {1 << (rate >> 2), 1 << (rate & 3)};
}

Values computed_built_in(Context& context, spv::BuiltIn built_in) {
  using enum spv::BuiltIn;
  using base::Invocation;
  const uint32_t subgroup_size = context.request.subgroup_size;
  const auto [width, height, depth] = context.info.workgroup_size;
  if (is_ray_stage(context.info.stage)) {
    if (Values values = ray_built_in(context, built_in); !values.empty()) return values;
  }
  switch (built_in) {
    case ViewIndex: return invocation_words(context, offsetof(Invocation, view_index));
    case DrawIndex: return invocation_words(context, offsetof(Invocation, draw_index));
    case BaseVertex: return invocation_words(context, offsetof(Invocation, base_vertex));
    case BaseInstance: return invocation_words(context, offsetof(Invocation, base_instance));
    case DeviceIndex: return {context.word(0)};
    case PatchVertices: return invocation_words(context, offsetof(Invocation, patch_vertices));
    case PrimitiveId: return invocation_words(context, offsetof(Invocation, patch_id));
    case InvocationId: return {local_index(context)};
    case FragInvocationCountEXT: return {context.word(1)};
    case FragSizeEXT: return fragment_size(context);
    case HelperInvocation: return {context.number(Type::boolean, 0)};  // Each load asks afresh.
    case WorkgroupId: return invocation_words(context, offsetof(Invocation, workgroup_id), 3);
    case NumWorkgroups: return invocation_words(context, offsetof(Invocation, workgroup_count), 3);
    case WorkgroupSize: return workgroup_size(context);
    case LocalInvocationIndex: {
      if (!context.groups_quads) return {local_index(context)};
      const Values id = local_id(context);
      return {(id[2] * height + id[1]) * width + id[0]};
    }
    case LocalInvocationId: return local_id(context);
    case GlobalInvocationId:
      return each([](Value group, Value size, Value local) { return group * size + local; },
                  computed_built_in(context, WorkgroupId), workgroup_size(context), local_id(context));
    case SubgroupSize: return {context.word(subgroup_size)};
    case SubgroupLocalInvocationId: return {lane_in_group(context, subgroup_size)};
    case NumSubgroups: return {context.word((width * height * depth + subgroup_size - 1) / subgroup_size)};
    case SubgroupId: return {(first_index_of_call(context) + group_start(context, subgroup_size)) / subgroup_size};
    case SubgroupEqMask:
    case SubgroupGeMask:
    case SubgroupGtMask:
    case SubgroupLeMask:
    case SubgroupLtMask: return subgroup_mask(context, built_in);
    default: return {};
  }
}

BuiltInStorage built_in_slots(spv::BuiltIn built_in) {
  using enum spv::BuiltIn;
  namespace slot = base::slot;
  switch (built_in) {
    case Position:
    case FragCoord: return {slot::position, 4};
    case ClipDistance: return {slot::clip_distance, base::max_clip_distances};
    case CullDistance: return {slot::cull_distance, base::max_clip_distances};
    case PointSize: return {slot::point_size, 1};
    case Layer: return {slot::layer, 1};
    case ViewportIndex: return {slot::viewport_index, 1};
    case PrimitiveId: return {slot::primitive_id, 1};
    case VertexIndex: return {slot::vertex_index, 1};
    case InstanceIndex: return {slot::instance_index, 1};
    case FrontFacing: return {slot::front_facing, 1};
    case SampleId: return {slot::sample_id, 1};
    case PointCoord: return {slot::point_coord, 2};
    case SamplePosition: return {slot::sample_position, 2};
    case BaryCoordKHR: return {slot::barycentrics, 3};
    case BaryCoordNoPerspKHR: return {slot::barycentrics + 3, 3};
    case SampleMask: return {slot::sample_mask, 1};
    case FragDepth: return {slot::fragment_depth, 1};
    case FragStencilRefEXT: return {slot::stencil_reference, 1};
    case ShadingRateKHR:
    case PrimitiveShadingRateKHR: return {slot::shading_rate, 1};
    case InvocationId: return {slot::invocation_id, 1};
    case TessCoord: return {slot::tess_coord, 3};
    case TessLevelOuter: return {slot::tess_level_outer, 4};
    case TessLevelInner: return {slot::tess_level_inner, 2};
    case CullPrimitiveEXT: return {slot::cull_primitive, 1};
    case PrimitivePointIndicesEXT:
    case PrimitiveLineIndicesEXT:
    case PrimitiveTriangleIndicesEXT: return {slot::primitive_indices, 3};
    default: return {};
  }
}

// A stage that runs by patches or workgroups has no inputs of a single invocation, but for the tessellator's point.
bool has_slot(base::Stage stage, uint32_t first_slot, bool is_input) {
  namespace slot = base::slot;
  if (is_ray_stage(stage)) return false;
  if (first_slot >= slot::barycentrics) return stage == base::Stage::fragment && is_input;
  if (has_workgroups(stage)) return stage == base::Stage::mesh && !is_input;
  if (stage != base::Stage::tessellation_control && stage != base::Stage::tessellation_evaluation) return true;
  if (first_slot == slot::tess_coord) return stage == base::Stage::tessellation_evaluation;
  return !is_input || first_slot <= slot::point_size || first_slot == slot::tess_level_outer ||
         first_slot == slot::tess_level_inner;
}

}  // namespace

Value lane_in_group(Context& context, uint32_t size) {
  return size == 1 ? context.word(0) : context.make(Op::lane_in_group, Type::i32, {}, size);
}

Value group_start(Context& context, uint32_t size) {
  if (size == context.info.lanes_per_call) return context.word(0);
  return size == 1 ? lane_in_group(context, context.info.lanes_per_call)
                   : context.make(Op::group_start, Type::i32, {}, size);
}

Values ballot_words(Context& context, Value bits) {
  const Value zero = context.word(0);
  return {resize_unsigned(bits, Type::i32),
          context.request.subgroup_size > 32 ? resize_unsigned(bits >> 32, Type::i32) : zero, zero, zero};
}

BuiltInStorage find_built_in(Context& context, spv::BuiltIn built_in, bool is_input) {
  BuiltInStorage storage = built_in_slots(built_in);
  if (!has_slot(context.info.stage, storage.first_slot, is_input)) storage = {};
  storage.is_per_group = storage.first_slot > base::slot::point_size;
  if (storage.slot_count == 0 && is_input) storage.computed = computed_built_in(context, built_in);
  if (storage.slot_count == 0 && storage.computed.empty()) {
    refuse_unsupported("built-in %s is not supported as an %s of a %s shader", spv::BuiltInToString(built_in),
                       is_input ? "input" : "output", name_of(context.info.stage));
  }
  context.info.per_sample |= built_in == spv::BuiltIn::SampleId || built_in == spv::BuiltIn::SamplePosition;
  return storage;
}

}  // namespace tuff::spirv_jit::translate
