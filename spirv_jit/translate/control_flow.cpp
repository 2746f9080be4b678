#include "spirv_jit/translate/control_flow.h"

#include <algorithm>
#include <utility>

#include "spirv_jit/translate/families/families.h"
#include "spirv_jit/translate/subroutines.h"
#include "spirv_jit/translate/switch_cases.h"
#include "spirv_jit/translate/taint_sinks.h"
#include "spirv_jit/translate/taints.h"
#include "spirv_jit/translate/variables.h"

namespace tuff::spirv_jit::translate {
namespace {

constexpr Id no_label = 0;

const DataType& boolean_type() {
  static const DataType& type = *new DataType{.kind = Kind::boolean, .scalar = Type::boolean, .scalar_count = 1};
  return type;
}

// What a call shares with those that are inlined into it.
struct Outermost {
  Context& context;
  Subroutines& subroutines;
  uint32_t terminated;  // A local variable.
  ir::Scope* body = nullptr;
  bool may_terminate = false;
};

// The translation of one function's body, in the place of a call or as a function of the IR.
class Call {
 public:
  Call(Outermost& outermost, Id function)
      : outermost_(outermost),
        context_(outermost.context),
        builder_(context_.builder),
        visits_(outermost.subroutines.visits),
        function_(function) {}

  Object run() {
    if (std::exchange(visitor_of(function_), number_) != 0) refuse("function %%%u calls itself", function_);
    ir::check_nesting(context_.nesting());
    const Id first_block = context_.module.function(function_).first_block;
    result_type_ = &context_.type(context_.module.definition(function_).type);
    result_ = add_local(context_, *result_type_);
    result_taints_ = CarriedTaints(context_, *result_type_);
    body_ = builder_.open_block();
    if (outermost_.body == nullptr) outermost_.body = body_;
    follow(first_block);
    builder_.close();
    visitor_of(function_) = 0;
    return {result_type_, load_local(context_, result_, *result_type_), {}, result_taints_.load(context_)};
  }

 private:
  uint32_t& visitor_of(Id id) { return visits_.call_by_index[context_.module.index_of(id)]; }

  void end_invocation() {
    outermost_.may_terminate = true;
    store_local(context_, outermost_.terminated, boolean_type(), {context_.number(Type::boolean, 1)});
    builder_.exit(outermost_.body);
  }

  void end_invocation_if(Value condition) {
    const Value goes_on = ~condition;
    builder_.exit_if(goes_on.node, builder_.open_block());
    end_invocation();
    builder_.close();
  }

  // Translates from `label` on, until every path has left for an enclosing construct.
  void follow(Id label) {
    while (label != no_label && builder_.reachable()) {
      if (const auto target = targets_.find(label); target != targets_.end()) {
        builder_.exit(target->second);
        return;
      }
      const Block& block = context_.module.block(label);
      if (std::exchange(visitor_of(label), number_) == number_)
        refuse("block %%%u is reached by control flow that is not structured", label);
      label = at_instruction(*block.terminator, [&] {
        const bool is_loop = block.merge != nullptr && block.merge->code == spv::Op::OpLoopMerge;
        return is_loop ? translate_loop(label, block) : translate_block(label, block);
      });
    }
  }

  // Runs `inside` in a block that branches to `label` leave.
  template <class Inside>
  void leading_to(Id label, const Inside& inside) {
    if (targets_.contains(label)) return inside();
    targets_[label] = builder_.open_block();
    inside();
    builder_.close();
    targets_.erase(label);
  }

  Id translate_loop(Id header, const Block& block) {
    const Id merge = (*block.merge)[0];
    const Id continue_target = (*block.merge)[1];
    leading_to(merge, [&] {
      using enum spv::LoopControlMask;
      const auto has = [&](spv::LoopControlMask hint) {
        return ((*block.merge)[2] & static_cast<uint32_t>(hint)) != 0;
      };
      builder_.open_loop()->unrolling = has(Unroll)       ? ir::Unrolling::asked
                                        : has(DontUnroll) ? ir::Unrolling::forbidden
                                                          : ir::Unrolling::open;
      leading_to(header, [&] {
        leading_to(continue_target, [&] { follow(translate_block(header, block)); });
        follow(continue_target);
      });
      builder_.close();
    });
    return merge;
  }

  // Gives the block that comes next.
  Id translate_block(Id label, const Block& block) {
    context_.spend(block.body.size() + 1);
    for (const Instruction& instruction : block.body) {
      at_instruction(instruction, [&] { translate_statement(instruction); });
      if (!builder_.reachable()) return no_label;
    }
    if (block.merge == nullptr || block.merge->code == spv::Op::OpLoopMerge) return terminate(label, *block.terminator);
    const Id merge = (*block.merge)[0];
    leading_to(merge, [&] { follow(terminate(label, *block.terminator)); });
    return merge;
  }

  void translate_statement(const Instruction& instruction) {
    if (instruction.code == spv::Op::OpPhi) {
      const PhiVariables& phi = phi_variables(instruction);
      context_.define(instruction, load_local(context_, phi.value, context_.type(instruction.type)));
      context_.defined(instruction.result).taints = phi.taints.load(context_);
    } else if (instruction.code == spv::Op::OpFunctionCall) {
      translate_call(instruction);
    } else if (calls_for_elements(instruction.code)) {
      translate_calls_for_elements(context_, instruction,
                                   [&](Id function) { return Call(outermost_, function).run().parts; });
    } else if (instruction.code == spv::Op::OpReportIntersectionKHR) {
      end_invocation_if(report_intersection(context_, instruction));
    } else {
      translate_instruction(context_, instruction);
    }
  }

  void translate_call(const Instruction& instruction) {
    if (const std::optional<Returned> returned = outermost_.subroutines.call(context_, instruction)) {
      context_.define(instruction, returned->value);
      if (returned->is_terminated.node != nullptr) end_invocation_if(returned->is_terminated);
      return;
    }
    const std::vector<Id>& parameters = context_.module.function(instruction[0]).parameters;
    for (size_t index = 0; index < parameters.size(); ++index) {
      context_.define_object(parameters[index], context_.object(instruction[1 + index]));
    }
    Object result = Call(outermost_, instruction[0]).run();
    context_.define(instruction, std::move(result.parts));
    context_.defined(instruction.result).taints = std::move(result.taints);
  }

  struct PhiVariables {
    uint32_t value = 0;
    CarriedTaints taints;
  };

  const PhiVariables& phi_variables(const Instruction& phi) {
    const auto [entry, is_new] = phi_variables_.try_emplace(phi.result);
    if (is_new)
      entry->second = {add_uncleared_local(context_, context_.type(phi.type)), {context_, context_.type(phi.type)}};
    return entry->second;
  }

  // This is harmless if the branch is not taken: whichever branch arrives at `to` sets the variables again.
  void set_phis(Id from, Id to) {
    for (const Instruction& phi : context_.module.block(to).body) {
      if (phi.code == spv::Op::OpExtInst) continue;
      if (phi.code != spv::Op::OpPhi) break;
      at_instruction(phi, [&] {
        context_.spend(phi.size() / 16);
        for (size_t index = 0; index < phi.size(); index += 2) {
          if (phi[index + 1] != from) continue;
          store_local(context_, phi_variables(phi).value, context_.type(phi.type), context_.object(phi[index]).parts);
          phi_variables(phi).taints.store(context_, phi[index]);
        }
      });
    }
  }

  Id terminate(Id label, const Instruction& terminator) {
    using enum spv::Op;
    if (terminator.code == OpBranchConditional || terminator.code == OpSwitch) check_decision(context_, terminator);
    switch (terminator.code) {
      case OpBranch: set_phis(label, terminator[0]); return terminator[0];
      case OpBranchConditional: return branch(label, context_.scalar(terminator[0]), terminator[1], terminator[2]);
      case OpSwitch: return translate_switch(label, terminator);
      case OpReturnValue:
        store_local(context_, result_, *result_type_, context_.object(terminator[0]).parts);
        result_taints_.store(context_, terminator[0]);
        break;
      case OpKill:
      case OpTerminateInvocation:
        context_.make(Op::demote, Type::none);
        end_invocation();
        break;
      case OpEmitMeshTasksEXT:
        translate_primitive(context_, terminator);
        end_invocation();
        break;
      case OpIgnoreIntersectionKHR:
      case OpTerminateRayKHR:
        translate_ray_pipeline(context_, terminator);
        end_invocation();
        break;
      default: break;  // OpUnreachable returns too.
    }
    builder_.exit(body_);
    return no_label;
  }

  Id branch(Id from, Value condition, Id if_true, Id if_false) {
    if (condition.is_constant()) if_true = if_false = condition.node->immediate != 0 ? if_true : if_false;
    set_phis(from, if_true);
    if (if_true == if_false) return if_true;
    set_phis(from, if_false);

    // Where both are targets, lanes leave for the outer one first, so that the rest stay together.
    const auto depth = [&](Id label) { return targets_.contains(label) ? targets_[label]->depth : ~0U; };
    if (depth(if_false) < depth(if_true)) {
      builder_.exit_if((~condition).node, targets_[if_false]);
      return if_true;
    }
    if (targets_.contains(if_true)) {
      builder_.exit_if(condition.node, targets_[if_true]);
      return if_false;
    }
    builder_.exit_if((~condition).node, builder_.open_block());
    follow(if_true);
    builder_.close();
    return if_false;
  }

  // Each case follows a block around all earlier ones, so falling through is an exit like any other.
  Id translate_switch(Id from, const Instruction& instruction) {
    const auto is_target = [&](Id label) { return targets_.contains(label); };
    const std::vector<SwitchCase> cases = switch_cases(context_, instruction, is_target);
    std::vector<Id> bodies;
    for (const SwitchCase& entry : cases) {
      set_phis(from, entry.label);
      if (!is_target(entry.label)) bodies.push_back(entry.label);
    }
    for (auto body = bodies.rbegin(); body != bodies.rend(); ++body) targets_[*body] = builder_.open_block();
    for (const SwitchCase& entry : cases) {
      if (entry.label != instruction[1]) builder_.exit_if(entry.condition.node, targets_[entry.label]);
    }
    builder_.exit(targets_[instruction[1]]);
    for (const Id body : bodies) {
      builder_.close();
      targets_.erase(body);
      follow(body);
    }
    return no_label;
  }

  Outermost& outermost_;
  Context& context_;
  ir::Builder& builder_;
  Visits& visits_;
  uint32_t number_ = ++visits_.call_count;
  Id function_;
  const DataType* result_type_ = nullptr;
  uint32_t result_ = 0;
  CarriedTaints result_taints_;
  ir::Scope* body_ = nullptr;
  std::unordered_map<Id, ir::Scope*> targets_;
  std::unordered_map<Id, PhiVariables> phi_variables_;
};

}  // namespace

Returned translate_function(Context& context, Subroutines& subroutines, Id function) {
  Outermost outermost{context, subroutines, add_local(context, boolean_type())};
  Returned returned{Call(outermost, function).run().parts};
  if (outermost.may_terminate) returned.is_terminated = load_local(context, outermost.terminated, boolean_type())[0];
  return returned;
}

}  // namespace tuff::spirv_jit::translate
