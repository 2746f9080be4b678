// The state of emitting one function: the LLVM value of each node, and the mask of running lanes. A uniform value is a
// scalar and any other a vector, so a file that handles one family of nodes asks for the form that it needs.
#pragma once

#include <array>
#include <unordered_map>

#include "base/abi/program.h"
#include "base/cpu/cpu_level.h"
#include "spirv_jit/analyse/value_range.h"
#include "spirv_jit/emit/code.h"

namespace tuff::spirv_jit::emit {

using ir::Node;

// What the functions of one shader share.
struct Shader {
  const ir::Program& program;
  const base::ShaderInfo& info;
  base::CpuLevel level;
  analyse::ProgramUniformity uniformity;
  std::unordered_map<const ir::Function*, Ref> declared;
};

class Lanes : public Code {
 public:
  Lanes(const Shader& whole, const ir::Function& source);

  [[nodiscard]] bool is_uniform(const Node* node) const { return uniformity.is_uniform(node); }
  [[nodiscard]] TypeRef vector_type(ir::Type type) const;
  [[nodiscard]] TypeRef type_of(const Node* node) const {
    return is_uniform(node) ? scalar_type(node->type) : vector_type(node->type);
  }

  void define(const Node& node, Ref value) { values_[node.id] = value; }
  Ref value(const Node* node);
  Ref vector(const Node* node);
  // As a vector unless `user` is uniform, which the difference of two linear values can be.
  Ref value_for(const Node* node, const Node& user) { return is_uniform(&user) ? in_lane(node, 0) : vector(node); }

  // An index or an offset that is regular within groups of lanes is also computed as one scalar for each group, so
  // that addressing needs no vector at all. Whichever form goes unused is removed afterwards.
  static constexpr uint32_t smallest_group = 4;
  void define_leaders(const Node& node);
  Ref in_lane(const Node* node, uint32_t lane);

  // The results of a node that has several.
  Refs& parts(const Node* node) { return parts_[node->id]; }

  // Without mask registers a Boolean is all ones or all zeros in a 32-bit lane, which is what x86 compares and blends
  // work with. A condition is always LLVM's i1.
  Ref to_mask(Ref condition);
  Ref to_condition(Ref boolean);
  Ref blend(Ref chosen, Ref if_true, Ref if_false) { return select(to_condition(chosen), if_true, if_false); }
  Ref mask_bits(Ref lanes_on) { return reinterpret(to_condition(lanes_on), integer_type(width)); }
  Ref mask_from_bits(Ref bits);
  Ref all_are_zero(Ref integers);
  // The running lanes that are not helpers.
  Ref writing_bits();
  Ref writing_condition();

  // Whether one more access may have a quick form that takes much code. A long shader is kept quick to compile.
  bool may_spend_code() { return ++costly_forms_ <= (loop_depth == 0 ? 16U : 96U); }

  // Runs `body` for each set bit, lowest first, with the lane's index.
  void for_each_lane(Ref bits, const std::function<void(Ref)>& body);
  // Puts a vector where lane_of() can index it; a scalar stays as it is. Each `place` holds one value at a time.
  struct Spilled {
    Ref value;
    TypeRef element = nullptr;
  };
  Spilled spill(Ref value, uint32_t place);
  Ref lane_of(const Spilled& spilled, Ref lane);
  Ref scratch(uint32_t place);

  // Stack memory or a table that is made on first use.
  struct LocalMemory {
    Ref rows = nullptr;
    Ref cleared_rows = nullptr;  // A variable, if they are cleared as stores reach them.
  };
  LocalMemory& local_memory(uint32_t variable) { return locals_[variable]; }
  std::vector<bool> lazily_cleared;
  Ref& table(uint64_t number, ir::Type type) { return tables_[number << 8 | static_cast<uint64_t>(type)]; }
  Ref call_memory();
  Ref inspection_memory = nullptr;
  Ref passed_rows = nullptr;

  // Where one Invocation stands for several fragment calls, the running call's own lanes take the place of its lanes.
  Ref invocation_field(size_t offset_bytes);
  Ref load_pointer(Ref from) { return load(pointer_type(), from, 8); }

  // A subroutine takes the Invocation, these rows of its parameters and then its results, and the running lanes.
  Ref passed_row(Ref rows, size_t index) { return at(rows, index * width * sizeof(uint64_t)); }
  // Each sixteen lanes have a whole array of slots.
  Ref slot_words(Ref slots, uint32_t slot, uint32_t first_lane);
  Ref prepared_value(uint64_t offset_bytes);

  const Shader& shader;
  const ir::Function& function;
  const base::ShaderInfo& info;
  const base::CpuLevel level;
  const analyse::Uniformity& uniformity;
  const analyse::Ranges ranges;
  const uint32_t width;
  Ref mask = nullptr;
  Ref call_index = nullptr;        // Only where the function makes several calls.
  Ref fragment_calls = nullptr;    // If those are a base::FragmentCalls.
  uint32_t most_joined_calls = 0;  // Zero unless their reads are served together.
  Ref joined_images = nullptr;     // An ImageCall for each.
  uint32_t join_count = 0;
  Ref tables;
  bool calls_take_turns = false;
  uint32_t loop_depth = 0;

 private:
  bool has_mask_registers_;
  uint32_t costly_forms_ = 0;
  Ref inputs_;
  Ref call_memory_ = nullptr;
  Refs values_;
  std::vector<LocalMemory> locals_;
  std::array<Ref, 8> scratch_{};
  std::unordered_map<uint32_t, Refs> parts_;
  std::unordered_map<uint32_t, Refs> leaders_;
  std::unordered_map<uint64_t, Ref> tables_;
};

// One function for each family of nodes.
Ref emit_arithmetic(Lanes& lanes, const Node& node);
Ref emit_binary(Lanes& lanes, const Node& node, Ref a, Ref b);
Ref emit_lane_move(Lanes& lanes, const Node& node);
void emit_load(Lanes& lanes, const Node& node);
Ref emit_unchecked_load(Lanes& lanes, const Node& node);
void emit_store(Lanes& lanes, const Node& node);
Ref emit_atomic(Lanes& lanes, const Node& node);
Ref emit_local_access(Lanes& lanes, const Node& node);
void emit_image_call(Lanes& lanes, const Node& node);
Ref emit_interpolate_call(Lanes& lanes, const Node& node);
Ref emit_clock_call(Lanes& lanes);
void emit_inspection(Lanes& lanes, const Node& node);
bool is_idle_inspection(const Lanes& lanes, const Node& node);  // It can never fire, and so has no code.

// One element for each lane, from `base` at that lane's index. The indices are in bounds and below 2^31.
Ref gather(Lanes& lanes, TypeRef element, Ref base, Ref indices);
// Whether the CPU has a gather instruction, whether that is the better choice here, and the instruction. Lanes that are
// off give zero.
bool can_gather(const Lanes& lanes, TypeRef element);
bool prefers_hardware_gather(const Lanes& lanes, TypeRef element);
Ref hardware_gather(Lanes& lanes, TypeRef element, Ref base, Ref signed_indices, uint8_t scale, Ref condition);
// The same from a vector of 8 or 16 words in registers, on CPUs that can.
bool can_permute_words(const Lanes& lanes, TypeRef element);
Ref permute_words(Lanes& lanes, Ref source, Ref indices);
// Each eight lanes from a vector of words of their own, which is as long as the CPU's.
Ref permute_each_eight(Lanes& lanes, const Refs& sources, Ref indices);
// Turns four rows into four columns within each run of four lanes, and back.
Refs transpose_quads(Code& code, const Refs& rows);

}  // namespace tuff::spirv_jit::emit
