// The instructions with which the stages of a ray pipeline call each other.
#include <algorithm>

#include "spirv_jit/translate/families/families.h"
#include "spirv_jit/translate/ray_interface.h"
#include "spirv_jit/translate/ray_rows.h"
#include "spirv_jit/translate/variables.h"

namespace tuff::spirv_jit::translate {
namespace {

using base::Stage;

void require_one_of(const Context& context, std::initializer_list<Stage> stages) {
  if (std::ranges::find(stages, context.info.stage) == stages.end())
    refuse("a %s shader may not use it", name_of(context.info.stage));
}

void call_with_payload(Context& context, base::RayOp op, const RowValues& rows, Id payload) {
  const Object pointer = context.object(payload);
  const Value call = make_ray_call(context, op, rows, to_packed_words(context, load_through(context, pointer)));
  const auto word_at = [&](uint32_t word) { return row_after(call, base::ray_row_count + word); };
  store_through(context, pointer, from_packed_words(context, pointee_of(*pointer.type), word_at));
}

void trace_ray(Context& context, const Instruction& instruction) {
  require_one_of(context, {Stage::ray_generation, Stage::closest_hit, Stage::miss});
  RowValues rows = ray_operands(context, instruction.operands, 6);
  rows[row::record_offset] = word_operand(context, instruction[3]) & 0xF;
  rows[row::record_stride] = word_operand(context, instruction[4]) & 0xF;
  rows[row::record_index] = word_operand(context, instruction[5]) & 0xFFFF;
  call_with_payload(context, base::RayOp::trace, rows, instruction[10]);
}

Value to_structure(Context& context, Id id) {
  const Values& address = context.values(id);
  if (address.size() == 1) return address[0];
  if (address.size() != 2 || address[0].type() != Type::i32 || address[1].type() != Type::i32)
    refuse("%%%u is neither a 64-bit integer nor two 32-bit ones", id);
  return ir::join_bits(address, Type::i64);
}

}  // namespace

Value report_intersection(Context& context, const Instruction& instruction) {
  require_one_of(context, {Stage::intersection});
  context.word_offset = instruction.word_offset;
  RowValues rows = {{row::candidate + hit_row::t, float_operand(context, instruction[0])},
                    {row::candidate + hit_row::kind, word_operand(context, instruction[1])}};
  Values attributes;
  if (const Id variable = context.ray_variables.attributes; variable != 0)
    attributes = to_packed_words(context, load_through(context, context.object(variable)));
  attributes.resize(base::hit_attribute_words, context.word(0));
  for (uint32_t word = 0; word < attributes.size(); ++word)
    rows[row::candidate + hit_row::attributes + word] = attributes[word];

  const Value call = make_ray_call(context, base::RayOp::report_intersection, rows);
  const Value verdict = row_after(call, row::verdict);
  context.define(instruction, equal(verdict & base::verdict::ignored, 0));
  for (const Id variable : context.ray_variables.t_max)
    store_through(context, context.object(variable),
                  {bitcast(row_after(call, row::committed + hit_row::t), Type::f32)});
  return not_equal(verdict & base::verdict::ends_ray, 0);
}

bool translate_ray_pipeline(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  switch (instruction.code) {
    case OpConvertUToAccelerationStructureKHR:
      context.define(instruction, to_structure(context, instruction[0]));
      return true;
    case OpTraceRayKHR: trace_ray(context, instruction); return true;
    case OpExecuteCallableKHR:
      require_one_of(context, {Stage::ray_generation, Stage::closest_hit, Stage::miss, Stage::callable});
      call_with_payload(context, base::RayOp::execute_callable,
                        {{row::record_index, word_operand(context, instruction[0])}}, instruction[1]);
      return true;
    case OpIgnoreIntersectionKHR:
    case OpTerminateRayKHR:
      require_one_of(context, {Stage::any_hit});
      store_verdict(context, instruction.code == OpTerminateRayKHR ? base::verdict::ends_ray : base::verdict::ignored);
      return true;
    default: return false;
  }
}

}  // namespace tuff::spirv_jit::translate
