// Control flow. An exit that all lanes take together is a branch. Any other moves its lanes from the mask to those
// waiting at the end of its block, and blends their values into the block's phis.
#include "spirv_jit/emit/emit.h"

#include <algorithm>
#include <cstddef>
#include <utility>

#include "base/abi/inspection.h"
#include "base/values/integer_math.h"
#include "spirv_jit/analyse/interface.h"
#include "spirv_jit/analyse/loop_parts.h"
#include "spirv_jit/emit/functions.h"
#include "spirv_jit/emit/matrix_product.h"
#include "spirv_jit/emit/ray_call.h"

namespace tuff::spirv_jit::emit {
namespace {

using ir::Op;
using ir::Scope;

class Emitter {
 public:
  explicit Emitter(Lanes& lanes)
      : lanes_(lanes), products_(lanes), blocks_(lanes.function.scopes.size()), finish_(lanes.label()) {}

  void run() {
    const bool is_entry = &lanes_.function == lanes_.shader.program.entry.get();
    outputs_ = lanes_.load_pointer(lanes_.invocation_field(offsetof(base::Invocation, outputs)));
    if (is_entry) prepare_if_needed(lanes_);
    if (is_entry && lanes_.info.runs_whole_workgroup) {
      emit_what_all_calls_share();
      start_calls(lanes_);
    }
    // Calls can go on for ever without any loop.
    if (lanes_.function.is_subroutine) lanes_.jump_if(is_cancelled(lanes_), finish_, Odds::unlikely);
    lanes_.mask = first_mask(lanes_);
    emit_body(lanes_.function.root());
    if (is_reachable_) lanes_.jump(finish_);
    lanes_.place(finish_);
    LLVMBuildRetVoid(lanes_.builder());
  }

 private:
  struct OpenBlock {
    Label end = nullptr;  // Made by the first branch to it.
    Ref arrived = nullptr;
    Refs phis;
  };

  void emit_what_all_calls_share() {
    is_emitted_.resize(lanes_.function.nodes.size());
    for (const Node* node : lanes_.function.root().body) {
      const bool is_shared =
          is_pure(node->op) && node->op != Op::call_index && lanes_.is_uniform(node) &&
          std::ranges::all_of(node->operands, [&](const Node* operand) { return is_emitted_[operand->id]; });
      if (!is_shared) continue;
      if (Ref value = emit_operation(*node)) define(*node, value);
      is_emitted_[node->id] = true;
    }
  }

  [[nodiscard]] analyse::ScopeFlow flow_of(const Scope& scope) const { return lanes_.uniformity.scopes[scope.id]; }

  Label end_of(const Scope* block) {
    Label& end = blocks_[block->id].end;
    if (end == nullptr) end = lanes_.label();
    return end;
  }

  Ref zeroed_variable(TypeRef type) {
    Ref variable = lanes_.variable(type);
    lanes_.set(variable, LLVMConstNull(type));
    return variable;
  }

  void define(const Node& node, Ref value) {
    lanes_.define(node, value);
    lanes_.define_leaders(node);
    products_.note_defined(node);
  }

  // Checked mode follows few workgroups, so the reads of shared memory that come in a row wait behind one branch. Only
  // the order among inspections matters, since the checker never looks at that memory.
  [[nodiscard]] bool may_wait(const Node& node) const {
    return node.op == Op::inspect && node.detail == static_cast<uint32_t>(base::Inspection::shared_read) &&
           lanes_.is_uniform(node.operands[0]);
  }

  void emit_waiting(std::vector<const Node*>& waiting) {
    if (waiting.empty()) return;
    const auto emit_all = [&] {
      for (const Node* node : waiting) emit_inspection(lanes_, *node);
    };
    lanes_.when(lanes_.value(waiting[0]->operands[0]), emit_all, {}, Odds::unlikely);
    waiting.clear();
  }

  void emit_body(const Scope& scope) {
    constexpr size_t most_waiting = 16;
    std::vector<const Node*> waiting;
    for (const Node* node : scope.body) {
      if (!is_reachable_) return;
      if ((!is_emitted_.empty() && is_emitted_[node->id]) || !is_needed(node)) continue;
      if (may_wait(*node)) {
        if (waiting.size() == most_waiting || (!waiting.empty() && waiting[0]->operands[0] != node->operands[0]))
          emit_waiting(waiting);
        waiting.push_back(node);
        continue;
      }
      if (!is_pure(node->op) && node->op != Op::load && node->op != Op::part && !is_idle_inspection(lanes_, *node))
        emit_waiting(waiting);
      if (node->op == Op::scope) {
        node->target->is_loop ? emit_loop(*node->target) : emit_block_in_parts(*node);
      } else if (node->op == Op::exit) {
        emit_exit(*node);
      } else if (Ref value = emit_operation(*node)) {
        define(*node, value);
        limit_block_length();
      }
    }
    emit_waiting(waiting);
  }

  // Instruction selection takes more than linear time in the length of a basic block.
  void limit_block_length() {
    constexpr uint32_t most_nodes = 128;
    Label current = LLVMGetInsertBlock(lanes_.builder());
    nodes_in_block_ = std::exchange(counted_block_, current) == current ? nodes_in_block_ + 1 : 0;
    if (nodes_in_block_ < most_nodes) return;
    Label next = lanes_.label();
    lanes_.jump(next);
    lanes_.place(next);
  }

  [[nodiscard]] bool is_needed(const Node* node) const { return part_ == nullptr || part_->contains(node); }

  void emit_block_in_parts(const Node& node) {
    const std::vector<analyse::LoopPart> parts = analyse::split_loop(*node.target, lanes_.uniformity, lanes_.level);
    if (parts.empty()) return emit_block(node);
    // What the running part does not need waits in memory. LLVM would keep it in registers, and spill the rest.
    const Scope& block = *node.target;
    for (const Node* phi : block.body.back()->target->phis) {
      const Node* first = phi->operands[0];
      const auto makes_it = [&](const analyse::LoopPart& part) { return part.contains(first); };
      if (!lanes_.is_uniform(first) && std::ranges::none_of(parts, makes_it)) park(first);
    }
    for (const analyse::LoopPart& part : parts) {
      part_ = &part;
      emit_block(node);
      if (!is_reachable_) break;
      for (const Node* result : block.phis) {
        if (part.contains(result)) park(result);
      }
    }
    for (const Node* result : is_reachable_ ? block.phis : std::vector<Node*>()) define(*result, unpark(result));
    part_ = nullptr;
    parked_.clear();
  }

  void park(const Node* node) {
    Ref memory = parked_[node] =
        lanes_.stack_memory(lanes_.width * base::divide_up(ir::bit_width(node->type), 32U) * 4);
    lanes_.store(lanes_.value(node), memory, 64);
  }
  Ref unpark(const Node* node) { return lanes_.load(lanes_.type_of(node), parked_.at(node), 64); }

  void emit_block(const Node& node) {
    const Scope& scope = *node.target;
    const analyse::ScopeFlow flow = flow_of(scope);
    OpenBlock& block = blocks_[scope.id] = {};
    Ref entering = lanes_.mask;
    if (flow.loses_lanes) block.arrived = zeroed_variable(LLVMTypeOf(entering));
    for (const Node* phi : scope.phis) block.phis.push_back(zeroed_variable(lanes_.type_of(phi)));

    emit_body(scope);
    if (block.end != nullptr) {
      if (is_reachable_) lanes_.jump(block.end);
      lanes_.place(block.end);
      is_reachable_ = true;
    }
    if (!is_reachable_) return;
    for (size_t index = 0; index < scope.phis.size(); ++index) {
      if (is_needed(scope.phis[index])) define(*scope.phis[index], lanes_.get(block.phis[index]));
    }
    lanes_.mask = flow.loses_lanes ? lanes_.get(block.arrived) : entering;
    if (flow.loses_lanes && flow.collects) skip_if_no_lanes(node);
  }

  void skip_if_no_lanes(const Node& node) {
    const analyse::Skip skip = lanes_.uniformity.skips[node.id];
    if (skip.is_worth_a_branch)
      lanes_.jump_if(lanes_.bit_not(lanes_.is_nonzero(lanes_.mask_bits(lanes_.mask))), end_of(skip.to));
  }

  void arrive(const Node& exit, Ref leaving) {
    const Scope& scope = *exit.target;
    const OpenBlock& block = blocks_[scope.id];
    // The first to arrive need not preserve anything, because later lanes blend over it.
    const bool is_first =
        !flow_of(scope).collects || (exit.immediate == 0 && analyse::loop_between(exit.home, &scope) == nullptr);
    if (block.arrived != nullptr)
      lanes_.set(block.arrived, is_first ? leaving : lanes_.bit_or(lanes_.get(block.arrived), leaving));
    for (size_t index = 0; index < scope.phis.size(); ++index) {
      const Node& phi = *scope.phis[index];
      if (!is_needed(&phi)) continue;
      Ref value = lanes_.value_for(phi.operands[exit.immediate], phi);
      if (!is_first && !analyse::passes_one_value(phi))
        value = lanes_.blend(leaving, value, lanes_.get(block.phis[index]));
      lanes_.set(block.phis[index], value);
    }
  }

  void emit_exit(const Node& exit) {
    const Node* condition = exit.operands[0];
    if (!lanes_.is_uniform(condition)) {
      Ref leaves = lanes_.value(condition);
      arrive(exit, lanes_.bit_and(lanes_.mask, leaves));
      lanes_.mask = lanes_.bit_and(lanes_.mask, lanes_.bit_not(leaves));
      skip_if_no_lanes(exit);
      return;
    }

    const Scope* waiting = lanes_.uniformity.skips[exit.id].to;
    const Scope* next = waiting != nullptr ? waiting : exit.target;
    if (condition->is_constant()) {
      arrive(exit, lanes_.mask);
      if (next == exit.home) return;  // It is the last node of that block.
      lanes_.jump(end_of(next));
      is_reachable_ = false;
      return;
    }
    Label taken = lanes_.label();
    Label not_taken = lanes_.label();
    lanes_.branch(lanes_.value(condition), taken, not_taken);
    lanes_.place(taken);
    arrive(exit, lanes_.mask);
    lanes_.jump(end_of(next));
    lanes_.place(not_taken);
  }

  void emit_loop(const Scope& loop) {
    Ref running = flow_of(loop).loses_lanes ? lanes_.variable(LLVMTypeOf(lanes_.mask)) : nullptr;
    std::vector<Node*> phis = loop.phis;
    std::erase_if(phis, [&](const Node* phi) { return !is_needed(phi); });
    Refs variables;
    for (const Node* phi : phis) variables.push_back(lanes_.variable(lanes_.type_of(phi)));
    const auto carry = [&](size_t operand) {
      if (running != nullptr) lanes_.set(running, lanes_.mask);
      for (size_t index = 0; index < variables.size(); ++index) {
        const Node* value = phis[index]->operands[operand];
        const bool is_parked = operand == 0 && parked_.contains(value) && !lanes_.is_uniform(phis[index]);
        lanes_.set(variables[index], is_parked ? unpark(value) : lanes_.value_for(value, *phis[index]));
      }
    };

    Label start = lanes_.label();
    carry(0);
    lanes_.jump(start);
    lanes_.place(start);
    if (running != nullptr) lanes_.mask = lanes_.get(running);
    for (size_t index = 0; index < variables.size(); ++index) define(*phis[index], lanes_.get(variables[index]));
    ++lanes_.loop_depth;
    emit_body(loop);
    --lanes_.loop_depth;
    if (!is_reachable_) return;

    carry(1);
    if (analyse::must_yield(loop, lanes_.info)) emit_yield(lanes_);
    is_reachable_ = false;
    if (lanes_.ranges.is_short[loop.id]) return lanes_.jump(start);
    lanes_.branch(is_cancelled(lanes_), finish_, start, Odds::unlikely);
  }

  void call_back_for_stream(size_t field_offset, uint32_t stream) {
    lanes_.call(lanes_.load_pointer(lanes_.invocation_field(field_offset)),
                {lanes_.argument(), lanes_.resize(lanes_.mask_bits(lanes_.mask), 32), lanes_.word(stream)});
  }

  Ref live_lanes() { return lanes_.invocation_field(offsetof(base::Invocation, live_lanes)); }

  Ref emit_operation(const Node& node) {
    if (is_arithmetic(node.op)) return emit_arithmetic(lanes_, node);
    const auto group = static_cast<uint32_t>(node.immediate);
    TypeRef word = lanes_.integer_type(32);
    switch (node.op) {
      case Op::invocation: return lanes_.cast(LLVMPtrToInt, lanes_.argument(), lanes_.integer_type(64));
      case Op::lane_in_group: return lanes_.words(lanes_.width, [&](uint32_t lane) { return lane % group; });
      case Op::group_start: return lanes_.words(lanes_.width, [&](uint32_t lane) { return lane - lane % group; });
      case Op::part: return lanes_.reinterpret(lanes_.parts(node.operands[0])[node.immediate], lanes_.type_of(&node));
      case Op::permute:
      case Op::shuffle:
      case Op::ballot: return emit_lane_move(lanes_, node);
      case Op::load_host:
      case Op::load_table: return emit_unchecked_load(lanes_, node);
      case Op::active: return lanes_.mask;
      case Op::helper:
        return lanes_.bit_not(lanes_.mask_from_bits(lanes_.resize(lanes_.load(word, live_lanes(), 4), lanes_.width)));
      case Op::load_local:
      case Op::store_local:
      case Op::clear_local: return emit_local_access(lanes_, node);
      case Op::interpolate: return emit_interpolate_call(lanes_, node);
      case Op::clock: return emit_clock_call(lanes_);
      case Op::inspect: emit_inspection(lanes_, node); break;
      case Op::atomic: return emit_atomic(lanes_, node);
      case Op::load_constant:
      case Op::load: emit_load(lanes_, node); break;
      case Op::store: emit_store(lanes_, node); break;
      case Op::matrix_product: products_.emit(node); break;
      case Op::image_read:
      case Op::image_write: emit_image_call(lanes_, node); break;
      case Op::output:
        for (uint32_t lane = 0; lane < lanes_.width; lane += base::lane_count) {
          lanes_.store(lanes_.slice(lanes_.vector(node.operands[0]), lane, base::lane_count),
                       lanes_.slot_words(outputs_, node.immediate, lane), 64);
        }
        break;
      case Op::emit_vertex: call_back_for_stream(offsetof(base::Invocation, emit_vertex), node.immediate); break;
      case Op::end_primitive: call_back_for_stream(offsetof(base::Invocation, end_primitive), node.immediate); break;
      case Op::demote: {
        Ref kept = lanes_.bit_not(lanes_.resize(lanes_.mask_bits(lanes_.mask), 32));
        lanes_.store(lanes_.bit_and(lanes_.load(word, live_lanes(), 4), kept), live_lanes(), 4);
        break;
      }
      case Op::barrier: emit_barrier(lanes_); break;
      case Op::call_index: return call_index(lanes_);
      case Op::call: emit_subroutine_call(lanes_, node); break;
      case Op::ray_call: emit_ray_call(lanes_, node, ray_call_memory_); break;
      case Op::result: emit_result(lanes_, node); break;
      case Op::fence:
        if (node.immediate != 0) LLVMBuildFence(lanes_.builder(), LLVMAtomicOrderingAcquireRelease, 0, "");
        break;
      default: break;  // Constants, inputs, parameters and prepared values are made where they are used.
    }
    return nullptr;
  }

  Lanes& lanes_;
  MatrixProducts products_;
  std::vector<OpenBlock> blocks_;
  std::vector<bool> is_emitted_;
  const analyse::LoopPart* part_ = nullptr;  // Set within a block that runs in parts.
  std::unordered_map<const Node*, Ref> parked_;
  Label finish_;
  Ref outputs_ = nullptr;
  RayCallMemory ray_call_memory_;
  bool is_reachable_ = true;
  Label counted_block_ = nullptr;
  uint32_t nodes_in_block_ = 0;
};

}  // namespace

FunctionNames emit(LLVMModuleRef module, const ir::Program& program, const base::ShaderInfo& info,
                   base::CpuLevel level) {
  std::vector<const ir::Function*> functions;
  for_each_function(program, [&](const ir::Function& function) { functions.push_back(&function); });
  if (program.preamble) functions.push_back(program.preamble.get());

  Shader shader{program, info, level, analyse::find_uniformity(program)};
  FunctionNames names;
  for (const ir::Function* function : functions) {
    const std::string name = function->is_subroutine ? "subroutine" + std::to_string(names.size())
                             : names.empty()         ? "shader"
                                                     : "preamble";
    shader.declared[function] = declare_function(module, names[function] = name, program, *function);
  }
  for (const ir::Function* function : functions) {
    Lanes lanes(shader, *function);
    Emitter(lanes).run();
  }
  return names;
}

}  // namespace tuff::spirv_jit::emit
