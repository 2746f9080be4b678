#include "spirv_jit/translate/ray_interface.h"

#include <bit>

#include "spirv_jit/translate/built_ins.h"
#include "spirv_jit/translate/ray_rows.h"
#include "spirv_jit/translate/variables.h"

namespace tuff::spirv_jit::translate {
namespace {

using base::Stage;

constexpr auto own_thread_access = std::bit_cast<uint64_t>(ir::MemoryAccess{.is_shared = 1});

Value load_row(Context& context, uint32_t row) { return context.load_input(Type::i32, row); }

HitReader hit_of_stage(Context& context) {
  const bool is_candidate = context.info.stage == Stage::any_hit || context.info.stage == Stage::intersection;
  return {context, is_candidate ? row::candidate : row::committed,
          [&context](uint32_t row) { return load_row(context, row); }};
}

Value offset_in_rows(Context& context, uint32_t row) {
  return lane_in_group(context, base::lane_count) * sizeof(uint32_t) + row * sizeof(base::LaneWords);
}

// The caller's payload may be shorter than this shader takes it to be, so each access is checked.
Values payload_operands(Context& context, uint32_t word) {
  const Value words = context.load_invocation(Type::i32, offsetof(base::Invocation, payload_words));
  return {context.load_invocation(Type::i64, offsetof(base::Invocation, payload)), words * sizeof(base::LaneWords),
          offset_in_rows(context, word)};
}

void receive_payload(Context& context, const Variable& variable, const DataType& type) {
  const auto load_word = [&](uint32_t word) {
    const Value loaded =
        ir::make(context.builder, Op::load, Type::i32, payload_operands(context, word), own_thread_access);
    return context.make(Op::part, Type::i32, {loaded}, 0);
  };
  store_local(context, *variable.local, type, from_packed_words(context, type, load_word));
  context.written_scalars[*variable.local].resize(type.scalar_count);
  context.ray_variables.incoming_payload = variable.id;
}

void receive_attributes(Context& context, const Variable& variable, const DataType& type) {
  const HitReader hit = hit_of_stage(context);
  const auto load_word = [&](uint32_t word) {
    if (word >= base::hit_attribute_words)
      refuse("hit attributes have more than the %u bytes that there are", 4 * base::hit_attribute_words);
    return context.info.stage == Stage::intersection ? context.word(0) : hit.word(hit_row::attributes + word);
  };
  store_local(context, *variable.local, type, from_packed_words(context, type, load_word));
  context.ray_variables.attributes = variable.id;
}

Values launch_built_in(Context& context, spv::BuiltIn built_in) {
  Values values;
  for (uint32_t axis = 0; axis < 3; ++axis) {
    const size_t size_offset = offsetof(base::Invocation, workgroup_count) + axis * sizeof(uint32_t);
    values.push_back(built_in == spv::BuiltIn::LaunchIdKHR ? load_row(context, row::launch_id + axis)
                                                           : context.load_invocation(Type::i32, size_offset));
  }
  return values;
}

Values hit_built_in(const HitReader& hit, spv::BuiltIn built_in) {
  using enum spv::BuiltIn;
  switch (built_in) {
    case PrimitiveId: return {hit.word(hit_row::primitive)};
    case InstanceId: return {hit.word(hit_row::instance)};
    case InstanceCustomIndexKHR: return {hit.word(hit_row::custom_index)};
    case RayGeometryIndexKHR: return {hit.word(hit_row::geometry)};
    case HitKindKHR: return {hit.word(hit_row::kind) & base::hit_kind::reported};
    case ObjectRayOriginKHR: return hit.object_origin();
    case ObjectRayDirectionKHR: return hit.object_direction();
    case ObjectToWorldKHR: return hit.object_to_world();
    case WorldToObjectKHR: return hit.world_to_object();
    case HitTriangleVertexPositionsKHR: return hit.vertex_positions();
    default: return {};
  }
}

}  // namespace

void declare_ray_variable(Context& context, const Instruction& instruction) {
  using enum spv::StorageClass;
  const DataType& pointer = context.type(instruction.type);
  const spv::StorageClass storage = pointer.storage;
  const bool is_incoming = storage == IncomingRayPayloadKHR || storage == IncomingCallableDataKHR;
  if (!is_incoming && storage != RayPayloadKHR && storage != CallableDataKHR && storage != HitAttributeKHR) return;
  if (!is_ray_stage(context.info.stage))
    refuse("a %s shader has no %s variables", name_of(context.info.stage), spv::StorageClassToString(storage));

  const Variable& variable = declare_local(context, instruction);
  if (is_incoming) receive_payload(context, variable, pointee_of(pointer));
  if (storage == HitAttributeKHR) receive_attributes(context, variable, pointee_of(pointer));
}

void return_payload(Context& context) {
  if (context.ray_variables.incoming_payload == 0) return;
  const Object& pointer = context.object(context.ray_variables.incoming_payload);
  const DataType& type = pointee_of(*pointer.type);
  const uint32_t local = *pointer.place.variable->local;
  const Values parts = load_local(context, local, type);
  const Values words = to_packed_words(context, parts);
  const std::vector<uint32_t> first_words = packed_word_indices(type);
  std::vector<bool> has_changed(words.size());
  for (size_t scalar = 0; scalar < parts.size(); ++scalar) {
    if (context.written_scalars[local][scalar])
      std::fill_n(has_changed.begin() + first_words[scalar], parts[scalar].bits() == 64 ? 2 : 1, true);
  }
  for (uint32_t word = 0; word < words.size(); ++word) {
    if (!has_changed[word]) continue;
    Values operands = payload_operands(context, word);
    operands.push_back(words[word]);
    ir::make(context.builder, Op::store, Type::none, operands, own_thread_access);
  }
}

Values ray_built_in(Context& context, spv::BuiltIn built_in) {
  using enum spv::BuiltIn;
  const Stage stage = context.info.stage;
  if (built_in == LaunchIdKHR || built_in == LaunchSizeKHR) return launch_built_in(context, built_in);
  if (stage == Stage::ray_generation || stage == Stage::callable) return {};
  const HitReader hit = hit_of_stage(context);
  switch (built_in) {
    case WorldRayOriginKHR: return hit.floats(row::origin, 3);
    case WorldRayDirectionKHR: return hit.floats(row::direction, 3);
    case RayTminKHR: return hit.floats(row::t_min, 1);
    case RayTmaxKHR:
      return stage == Stage::intersection ? hit.floats(row::first_t_max, 1) : hit.own_floats(hit_row::t, 1);
    case IncomingRayFlagsKHR: return {load_row(context, row::flags) & base::ray_flag::of_ray};
    case CullMaskKHR: return {load_row(context, row::cull_mask)};
    default: return stage == Stage::miss ? Values{} : hit_built_in(hit, built_in);
  }
}

// A record may be read to the end of its allocation, since a table's stride may be zero.
Values shader_record(Context& context) {
  if (!is_ray_stage(context.info.stage)) refuse("a %s shader has no shader record", name_of(context.info.stage));
  const ir::ScopedFlag early(context.builder.places_early, true);
  const Values address = {load_row(context, row::record), load_row(context, row::record + 1)};
  return {ir::join_bits(address, Type::i64), context.word(UINT32_MAX), context.word(0)};
}

void store_verdict(Context& context, uint32_t verdict) {
  context.make(Op::store, Type::none,
               {context.load_invocation(Type::i64, offsetof(base::Invocation, outputs)),
                context.word(sizeof(base::LaneWords)), offset_in_rows(context, 0), context.word(verdict)},
               own_thread_access);
}

}  // namespace tuff::spirv_jit::translate
