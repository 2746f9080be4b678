#include "spirv_jit/translate/shared_slots.h"

#include <algorithm>
#include <bit>

#include "spirv_jit/translate/built_ins.h"
#include "spirv_jit/translate/interface.h"
#include "spirv_jit/translate/variables.h"

namespace tuff::spirv_jit::translate {
namespace {

using base::Stage;

constexpr auto one_shared_word = std::bit_cast<uint64_t>(ir::MemoryAccess{.is_shared = 1});

// Where the words of one kind of slot lie: a row for each slot, and in it an entry for each element.
struct Rows {
  size_t first_bytes;
  uint32_t pitch_bytes;
  uint32_t element_bytes;
  base::SlotUses* uses;
};

Rows rows_of(Context& context, bool is_input, bool is_per_group) {
  using base::MeshSlots;
  using base::PatchSlots;
  base::ShaderInfo& info = context.info;
  if (info.stage == Stage::geometry)
    return {0, sizeof(base::PrimitiveSlots::value_type), sizeof(base::LaneWords), &info.inputs};
  if (info.stage == Stage::mesh) {
    return {is_per_group ? offsetof(MeshSlots, per_primitive) : offsetof(MeshSlots, per_vertex), sizeof(MeshSlots::Row),
            sizeof(uint32_t), is_per_group ? &info.group_outputs : &info.outputs};
  }
  if (is_per_group)
    return {offsetof(PatchSlots, per_patch), sizeof(uint32_t), 0, is_input ? &info.patch_inputs : &info.group_outputs};
  return {offsetof(PatchSlots, per_vertex), base::max_patch_vertices * sizeof(uint32_t), sizeof(uint32_t),
          is_input ? &info.inputs : &info.outputs};
}

// One scalar of a variable, which a run-time index may choose.
class SharedScalar {
 public:
  SharedScalar(Context& context, const Place& place, uint32_t scalar, Type type)
      : context_(context), variable_(*place.variable), element_(place.element) {
    const bool is_indexed = place.indexed_count != 0;
    const uint32_t first = place.first + (is_indexed ? 0 : scalar);
    const uint32_t count = is_indexed ? place.indexed_count : 1;
    if (uint64_t{first} + count > variable_.scalars.size()) refuse("it reaches past the end of an input or an output");
    choices_ = std::span(variable_.scalars).subspan(first, count);
    if (is_indexed) choice_ = place.index + scalar;
    const auto found = std::ranges::find_if(choices_, [&](const InterfaceScalar& choice) {
      return choice.type->scalar == type && choice.slot != no_interface_slot;
    });
    if (found == choices_.end()) refuse("it uses an input or an output as %s, which it is not", type_name(type));
    model_ = &*found;
    rows_ = rows_of(context, variable_.is_input, model_->is_per_group);
  }

  Value load() {
    return from_slot_words(*model_->type, [&](Type type, uint32_t word) {
      const auto [base, limit, offset] = locate(word);
      const Value loaded = context_.make(variable_.is_input ? Op::load_constant : Op::load, type, {base, limit, offset},
                                         one_shared_word);
      return context_.make(Op::part, type, {loaded}, 0);
    });
  }

  void store(Value value) {
    if (variable_.is_input) refuse("it writes to an input");
    // A patch's other invocations may read what no later stage does.
    const auto is_unread = [&](const InterfaceScalar& choice) { return is_dropped(context_, choice.slot); };
    if (context_.info.stage == Stage::mesh && std::ranges::all_of(choices_, is_unread)) return;
    uint32_t word = 0;
    for (const Value part : to_slot_words(*model_->type, value)) {
      const auto [base, limit, offset] = locate(word++);
      context_.make(Op::store, Type::none, {base, limit, offset, part}, one_shared_word);
    }
  }

 private:
  // The operands of a load or a store. It also notes the slots that the access may reach.
  std::array<Value, 3> locate(uint32_t word) {
    constexpr uint32_t row_count = base::slot::count;
    std::vector<uint64_t> rows;
    for (const InterfaceScalar& choice : choices_) {
      const bool fits = choice.type->scalar == model_->type->scalar && choice.slot != no_interface_slot;
      rows.push_back(fits ? choice.slot + word : row_count);
      if (fits) (*rows_.uses)[rows.back()] = base::SlotUse::used;
    }

    const size_t field =
        variable_.is_input ? offsetof(base::Invocation, shared_inputs) : offsetof(base::Invocation, shared_outputs);
    const Value start = context_.load_invocation(Type::i64, field);
    Value offset = element_.node != nullptr ? element_ * rows_.element_bytes : context_.word(0);
    if (context_.info.stage == Stage::geometry)
      offset = offset + lane_in_group(context_, base::lane_count) * sizeof(uint32_t);
    if (choice_.node == nullptr) {
      return {start + (rows_.first_bytes + rows[0] * rows_.pitch_bytes), context_.word(rows_.pitch_bytes), offset};
    }

    rows.push_back(row_count);
    std::vector<std::vector<uint64_t>>& tables = context_.builder.function().tables;
    tables.push_back(std::move(rows));
    const Value row = context_.make(Op::load_table, Type::i32, {min(choice_, choices_.size())}, tables.size() - 1);
    return {start + rows_.first_bytes, context_.word(row_count * rows_.pitch_bytes), row * rows_.pitch_bytes + offset};
  }

  Context& context_;
  const Variable& variable_;
  Value element_;
  std::span<const InterfaceScalar> choices_;
  Value choice_;  // Null if there is only one.
  const InterfaceScalar* model_;
  Rows rows_{};
};

// Calls `visit` for each scalar of the value at `place`, in order.
template <class Visit>
void for_each_shared_scalar(Context& context, Place place, const DataType& type, const Visit& visit) {
  if (place.variable->is_arrayed && place.element.node == nullptr) {
    for (uint32_t element = 0; element < type.length; ++element) {
      place.element = context.word(element);
      for_each_shared_scalar(context, place, *type.element, visit);
    }
    return;
  }
  context.spend(size_t{type.scalar_count} * (place.indexed_count + 1));
  uint32_t index = 0;
  for (const Type scalar : scalars_of(type)) visit(SharedScalar(context, place, index++, scalar));
}

template <class Work>
void in_first_call(Context& context, const Work& work) {
  ir::Scope* later_calls = context.builder.open_block();
  const Value call = context.make(Op::call_index, Type::i32, {}, context.calls_per_workgroup());
  context.builder.exit_if(not_equal(call, 0).node, later_calls);
  work();
  context.builder.close();
}

bool is_per_patch(const Module& module, Id variable, const DataType& type) {
  if (module.has(variable, spv::Decoration::Patch)) return true;
  return type.kind == Kind::array ? is_per_patch(module, variable, *type.element)
                                  : module.has(type.id, spv::Decoration::Patch, 0);
}

}  // namespace

Sharing sharing_of(const Context& context, Id variable, const DataType& type, bool is_input) {
  using enum spv::BuiltIn;
  const Stage stage = context.info.stage;
  const bool may_share =
      is_input ? reads_vertices(stage) : stage == Stage::tessellation_control || stage == Stage::mesh;
  if (!may_share) return Sharing::none;

  if (const std::optional<uint32_t> number = context.module.decoration(variable, spv::Decoration::BuiltIn)) {
    const auto built_in = static_cast<spv::BuiltIn>(*number);
    if (built_in == TessLevelOuter || built_in == TessLevelInner) return Sharing::whole;
    const bool is_of_vertex =
        built_in == Position || built_in == PointSize || built_in == ClipDistance || built_in == CullDistance;
    if (is_input && !is_of_vertex) return Sharing::none;
  }
  if (stage != Stage::mesh && stage != Stage::geometry && is_per_patch(context.module, variable, type))
    return Sharing::whole;
  if (type.kind != Kind::array) refuse("it must be an array, with an element for each vertex or primitive");
  return Sharing::arrayed;
}

void declare_shared(Context& context, const Instruction& instruction, Sharing sharing,
                    std::vector<InterfaceScalar> scalars) {
  const DataType& pointer = context.type(instruction.type);
  const Variable& variable =
      context.variables.emplace_back(Variable{.id = instruction.result,
                                              .scalars = std::move(scalars),
                                              .is_input = pointer.storage == spv::StorageClass::Input,
                                              .is_shared = true,
                                              .is_arrayed = sharing == Sharing::arrayed});
  context.define_object(instruction.result, {&pointer, {}, {&variable}});
  // The caller has zeroed the outputs, and each call of a workgroup would store an initialiser again.
  if (instruction.size() < 2 || context.module.definition(instruction[1]).code == spv::Op::OpConstantNull) return;
  in_first_call(context,
                [&] { store_shared(context, {&variable}, pointee_of(pointer), context.object(instruction[1]).parts); });
}

Values load_shared(Context& context, const Place& place, const DataType& type) {
  Values parts;
  for_each_shared_scalar(context, place, type, [&](SharedScalar scalar) { parts.push_back(scalar.load()); });
  return parts;
}

void store_shared(Context& context, const Place& place, const DataType& type, const Values& parts) {
  require_types(parts, type);
  auto next = parts.begin();
  for_each_shared_scalar(context, place, type, [&](SharedScalar scalar) { scalar.store(*next++); });
}

// The workgroup's first invocation decides, whatever the others pass.
void store_counts(Context& context, size_t offset_bytes, const Values& counts) {
  in_first_call(context, [&] {
    const Value start = context.load_invocation(Type::i64, offsetof(base::Invocation, shared_outputs));
    for (const Value count : counts) {
      const Value first = context.make(Op::shuffle, Type::i32, {resize_unsigned(count, Type::i32), context.word(0)});
      context.make(Op::store, Type::none, {start + offset_bytes, context.word(1), context.word(0), first},
                   one_shared_word);
      offset_bytes += sizeof(uint32_t);
    }
  });
}

}  // namespace tuff::spirv_jit::translate
