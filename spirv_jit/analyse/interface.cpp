#include "spirv_jit/analyse/interface.h"

#include <algorithm>
#include <bit>

#include "base/abi/image_abi.h"
#include "spirv_jit/ir/effects.h"

namespace tuff::spirv_jit::analyse {
namespace {

void describe_image_read(const ir::Node& node, base::ShaderInfo& info) {
  const auto options = std::bit_cast<base::ImageOptions>(node.immediate);
  info.needs_quads |= options.lod_mode == base::LodMode::implicit || options.lod_mode == base::LodMode::bias;
  info.reads_attachments |= options.dim == base::ImageDim::attachment;
}

// Whether a lane can tell which it is, what the others do, or when it runs.
bool sees_its_call(const ir::Node& node) {
  using enum ir::Op;
  constexpr std::array revealing = {lane_in_group, group_start, shuffle, ballot, active,
                                    helper,        clock,       atomic,  inspect};
  // Only a fresh load is still a `load`. A permutation is missing here: it brings a value from a lane that has the same
  // one.
  return node.op == load || std::ranges::find(revealing, node.op) != revealing.end();
}

uint32_t rough_cost_of(const ir::Node& node) {
  constexpr uint32_t open_ended = 256;
  const bool has_no_bound =
      node.op == ir::Op::ray_call || node.op == ir::Op::call || (node.op == ir::Op::scope && node.target->is_loop);
  if (has_no_bound) return open_ended;
  const bool is_cheap = node.op == ir::Op::scope || node.op == ir::Op::exit || node.op == ir::Op::store;
  return node.is_constant() ? 0 : is_cheap ? 2 : traits(node.op).cost;
}

}  // namespace

bool must_yield(const ir::Scope& loop, const base::ShaderInfo& info) {
  return loop.repeats && info.workgroup_invocations() > info.lanes_per_call &&
         (effects_of(loop) & ir::polls_memory) != 0;
}

bool can_loop_over_calls(const ir::Program& program, const base::ShaderInfo& info) {
  bool can = has_workgroups(info.stage) && info.workgroup_invocations() > info.lanes_per_call;
  for_each_function(program, [&](const ir::Function& function) {
    for_each_node(function.root(), [&](const ir::Node& node) {
      const bool waits = node.op == ir::Op::barrier || (node.op == ir::Op::scope && must_yield(*node.target, info));
      can = can && !(waits && function.is_subroutine);
    });
  });
  return can;
}

void describe_interface(const ir::Program& program, base::ShaderInfo& info) {
  using ir::Op;
  const auto declared = info.inputs;
  // Translation has marked the inputs that are read from memory.
  std::fill(info.inputs.begin() + (reads_vertices(info.stage) ? base::slot::point_size + 1 : 0), info.inputs.end(),
            base::SlotUse::unused);
  bool sees_call = false;
  const auto describe_node = [&](const ir::Node& node) {
    sees_call |= sees_its_call(node);
    if (is_ray_stage(info.stage)) info.rough_cost += rough_cost_of(node);
    switch (node.op) {
      case Op::input:
      case Op::interpolate: info.inputs[node.immediate] = declared[node.immediate]; break;
      case Op::output: info.outputs[node.immediate] = base::SlotUse::used; break;
      case Op::permute:
      case Op::shuffle:
      case Op::ballot: info.needs_quads = true; break;
      case Op::image_read: describe_image_read(node, info); break;
      case Op::image_write: info.has_side_effects = true; break;
      case Op::store:
      case Op::atomic: info.has_side_effects |= std::bit_cast<ir::MemoryAccess>(node.immediate).is_shared == 0; break;
      case Op::demote: info.discards = true; break;
      case Op::barrier: info.switches_calls = true; break;
      case Op::scope: info.switches_calls |= must_yield(*node.target, info); break;
      default: break;
    }
  };
  for_each_function(program, [&](const ir::Function& function) { for_each_node(function.root(), describe_node); });
  info.needs_quads &= info.stage == base::Stage::fragment;
  info.depends_on_inputs_alone = !sees_call && !info.has_side_effects && !info.reads_attachments;
}

}  // namespace tuff::spirv_jit::analyse
