// Ray queries. Only proceeding calls the driver; the rest reads and changes the query's words.
#include "spirv_jit/translate/families/families.h"
#include "spirv_jit/translate/ray_rows.h"
#include "spirv_jit/translate/variables.h"

namespace tuff::spirv_jit::translate {
namespace {

namespace hit_kind = base::hit_kind;
namespace progress = base::ray_progress;

class RayQuery {
 public:
  RayQuery(Context& context, Id pointer) : context_(context), place_(context.object(pointer).place) {
    const bool is_local = place_.variable != nullptr && place_.variable->local;
    if (!is_local || pointee_of(*context.object(pointer).type).kind != Kind::ray_query)
      refuse("%%%u does not point at a ray query", pointer);
  }

  Value get(uint32_t row) {
    return load_local_scalar(context_, *place_.variable->local, place_, scalar_of(row), Type::i32);
  }
  void set(uint32_t row, Value word) {
    store_local_scalar(context_, *place_.variable->local, place_, scalar_of(row), word);
  }
  HitReader hit(uint32_t first_row) {
    return {context_, first_row, [this](uint32_t row) { return get(row); }};
  }

  void initialise(const Instruction& instruction) {
    RowValues rows = ray_operands(context_, instruction.from(1), 3);
    rows[row::progress] = context_.word(progress::fresh);
    for (uint32_t scalar = 0; scalar < query_scalar_count; ++scalar) {
      const auto given = rows.find(row_of(scalar));
      set(row_of(scalar), given != rows.end() ? given->second : context_.word(0));
    }
  }

  Value proceed() {
    RowValues rows;
    for (uint32_t scalar = 0; scalar < query_scalar_count; ++scalar) rows[row_of(scalar)] = get(row_of(scalar));
    const Value call = make_ray_call(context_, base::RayOp::proceed, rows);
    for (uint32_t scalar = row::progress; scalar < query_scalar_count; ++scalar)
      set(row_of(scalar), row_after(call, row_of(scalar)));
    return equal(get(row::progress), progress::at_candidate);
  }

  // Commits the candidate at `t_bits`, if it is of that type and no farther than the committed hit.
  void commit(uint32_t type, Value t_bits) {
    const Value t = bitcast(t_bits, Type::f32);
    const Value is_in_range =
        (bitcast(get(row::t_min), Type::f32) <= t) & (t <= bitcast(get(row::committed + hit_row::t), Type::f32));
    const Value commits = is_in_range & equal(get(row::progress), progress::at_candidate) &
                          not_equal(get(row::candidate + hit_row::kind) & type, 0);
    for (uint32_t own = 0; own < query_hit_rows; ++own) {
      const Value word = own == hit_row::t ? t_bits : get(row::candidate + own);
      set(row::committed + own, select(commits, word, get(row::committed + own)));
    }
  }

 private:
  static constexpr uint32_t first_candidate_scalar = row::committed + query_hit_rows;
  static uint32_t scalar_of(uint32_t row) {
    return row < row::candidate ? row : row - row::candidate + first_candidate_scalar;
  }
  static uint32_t row_of(uint32_t scalar) {
    return scalar < first_candidate_scalar ? scalar : scalar - first_candidate_scalar + row::candidate;
  }

  Context& context_;
  Place place_;
};

// Empty for an instruction that asks nothing of the candidate or the committed hit.
Values ask_of_hit(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  const auto is_committed = [&] { return context.constant(instruction[1]) != 0; };
  const auto ask = [&](const auto& question) -> Values {
    RayQuery query(context, instruction[0]);
    return std::invoke(question, query.hit(is_committed() ? row::committed : row::candidate));
  };
  const auto word = [&](uint32_t own_row) {
    return ask([&](const HitReader& hit) { return Values{hit.word(own_row)}; })[0];
  };
  const auto floats = [&](uint32_t own_row, uint32_t count) {
    return ask([&](const HitReader& hit) { return hit.own_floats(own_row, count); });
  };
  switch (instruction.code) {
    case OpRayQueryGetIntersectionTypeKHR: {
      const Value type = word(hit_row::kind) >> hit_kind::type_shift & 3;
      return {is_committed() ? type : type >> 1};
    }
    case OpRayQueryGetIntersectionTKHR: return floats(hit_row::t, 1);
    case OpRayQueryGetIntersectionInstanceCustomIndexKHR: return {word(hit_row::custom_index)};
    case OpRayQueryGetIntersectionInstanceIdKHR: return {word(hit_row::instance)};
    case OpRayQueryGetIntersectionInstanceShaderBindingTableRecordOffsetKHR: return {word(hit_row::record_offset)};
    case OpRayQueryGetIntersectionGeometryIndexKHR: return {word(hit_row::geometry)};
    case OpRayQueryGetIntersectionPrimitiveIndexKHR: return {word(hit_row::primitive)};
    case OpRayQueryGetIntersectionBarycentricsKHR: return floats(hit_row::attributes, 2);
    case OpRayQueryGetIntersectionFrontFaceKHR:
      return {equal(word(hit_row::kind) & hit_kind::reported, hit_kind::front_face)};
    case OpRayQueryGetIntersectionObjectRayDirectionKHR: return ask(&HitReader::object_direction);
    case OpRayQueryGetIntersectionObjectRayOriginKHR: return ask(&HitReader::object_origin);
    case OpRayQueryGetIntersectionObjectToWorldKHR: return ask(&HitReader::object_to_world);
    case OpRayQueryGetIntersectionWorldToObjectKHR: return ask(&HitReader::world_to_object);
    case OpRayQueryGetIntersectionTriangleVertexPositionsKHR: return ask(&HitReader::vertex_positions);
    default: return {};
  }
}

Values ask_of_query(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  const auto query = [&] { return RayQuery(context, instruction[0]); };
  switch (instruction.code) {
    case OpRayQueryProceedKHR: return {query().proceed()};
    case OpRayQueryGetRayTMinKHR: return query().hit(row::committed).floats(row::t_min, 1);
    case OpRayQueryGetRayFlagsKHR: return {query().get(row::flags)};
    case OpRayQueryGetWorldRayOriginKHR: return query().hit(row::committed).floats(row::origin, 3);
    case OpRayQueryGetWorldRayDirectionKHR: return query().hit(row::committed).floats(row::direction, 3);
    case OpRayQueryGetIntersectionCandidateAABBOpaqueKHR:
      return {not_equal(query().get(row::candidate + hit_row::kind) & 1U << hit_kind::opaque_shift, 0)};
    default: return ask_of_hit(context, instruction);
  }
}

}  // namespace

bool translate_ray_query(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  switch (instruction.code) {
    case OpRayQueryInitializeKHR: RayQuery(context, instruction[0]).initialise(instruction); return true;
    case OpRayQueryTerminateKHR:
      RayQuery(context, instruction[0]).set(row::progress, context.word(progress::ended));
      return true;
    case OpRayQueryGenerateIntersectionKHR:
      RayQuery(context, instruction[0]).commit(hit_kind::box, float_operand(context, instruction[1]));
      return true;
    case OpRayQueryConfirmIntersectionKHR: {
      RayQuery query(context, instruction[0]);
      query.commit(hit_kind::triangle, query.get(row::candidate + hit_row::t));
      return true;
    }
    default: break;
  }
  Values answer = ask_of_query(context, instruction);
  if (answer.empty()) return false;
  context.define(instruction, std::move(answer));
  return true;
}

}  // namespace tuff::spirv_jit::translate
