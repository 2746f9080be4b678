#include "spirv_jit/analyse/interface.h"

#include <algorithm>
#include <bit>

#include "base/image_abi.h"

namespace tuff::spirv_jit::analyse {
namespace {

bool polls_memory(const ir::Node& node) {
  if (node.op == ir::Op::load) return std::bit_cast<ir::MemoryAccess>(node.immediate).is_volatile != 0;
  if (node.op != ir::Op::atomic) return false;
  const auto kind = static_cast<ir::Atomic>(node.detail);
  // Adding zero is an old way to write an atomic load.
  return kind != ir::Atomic::store && (kind <= ir::Atomic::compare_exchange || node.operands[3]->is_constant(0));
}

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

}  // namespace

bool must_yield(const ir::Scope& loop, const base::ShaderInfo& info) {
  const auto [width, height, depth] = info.workgroup_size;
  if (!loop.repeats || width * height * depth <= info.lanes_per_call) return false;
  bool polls = false;
  for_each_node(loop, [&](const ir::Node& node) { polls |= polls_memory(node); });
  return polls;
}

void describe_interface(const ir::Function& function, base::ShaderInfo& info) {
  using ir::Op;
  const auto declared = info.inputs;
  // Translation has marked the inputs that are read from memory.
  const bool reads_vertices = info.stage > base::Stage::vertex && info.stage < base::Stage::fragment;
  std::fill(info.inputs.begin() + (reads_vertices ? base::slot::point_size + 1 : 0), info.inputs.end(),
            base::SlotUse::unused);
  bool sees_call = false;
  for_each_node(function.root(), [&](const ir::Node& node) {
    sees_call |= sees_its_call(node);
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
  });
  info.needs_quads &= info.stage == base::Stage::fragment;
  info.depends_on_inputs_alone = !sees_call && !info.has_side_effects && !info.reads_attachments;
}

}  // namespace tuff::spirv_jit::analyse
