// What the instruction families share: the meaning of each ID so far, and the facts gathered about the shader.
// Composites are flat lists of scalars, so most families never see a vector.
#pragma once

#include <map>
#include <memory>

#include "spirv_jit/compile.h"
#include "spirv_jit/ir/value.h"
#include "spirv_jit/translate/data_type.h"
#include "spirv_jit/translate/float_controls.h"

namespace tuff::spirv_jit::translate {

using ir::Op;
using ir::Type;
using ir::Value;
using ir::Values;

class Interface;

inline constexpr uint32_t no_interface_slot = ~0U;

// One scalar of an input or an output.
struct InterfaceScalar {
  const DataType* type = nullptr;
  uint32_t slot = no_interface_slot;
  base::SlotUse use = base::SlotUse::used;
  bool is_per_group = false;  // For a patch, or for a primitive of a mesh.
  Value computed;             // A built-in input that has no slot.
};

struct Variable {
  Id id = 0;
  std::optional<uint32_t> local;  // Private and function variables, and the inputs and outputs of one invocation.
  std::optional<uint32_t> twin;   // Another local, for the taints of that one. See taints.h.
  const base::BindingLayout* binding = nullptr;
  // With descriptor heaps, these take the place of `binding`.
  const base::HeapMapping* mapping = nullptr;
  base::HeapMapping::Kind mapped_kind = base::HeapMapping::Kind::sampler;
  uint32_t mapped_index = 0;  // Among the mapping's bindings.
  // Memory that has no device address here, and that a pointer into the variable counts in.
  enum class Window : uint8_t { none, push_data, resource_heap, sampler_heap } window = Window::none;
  bool is_read_only = false;
  bool is_uniform_buffer = false;
  bool is_helper_invocation = false;
  // Inputs and outputs. A shared one stays in memory, and if it is arrayed `scalars` are those of one element.
  std::vector<InterfaceScalar> scalars;
  bool is_input = false;
  bool is_shared = false;
  bool is_arrayed = false;

  // A pointer into it is a Place, with no address.
  [[nodiscard]] bool is_counted_in_scalars() const { return local || is_shared; }
};

// What is known of a pointer when compiling. A variable pointer has lost it, and needs only its scalars.
struct Place {
  const Variable* variable = nullptr;
  // In a local variable: the scalars from `first`, plus `index` once an array of `indexed_count` scalars has been
  // indexed at run time. In an array of descriptors, `index` is the element.
  uint32_t first = 0;
  uint32_t indexed_count = 0;
  Value index;
  bool in_descriptor_array = false;
  Value element;  // The vertex or primitive, once an arrayed input or output has been indexed.

  bool is_coherent = false;
  bool is_volatile = false;
  MatrixLayout matrix;
  uint32_t component_stride_bytes = 0;  // In a column of a row-major matrix.

  // A physical pointer as the address that it started from plus `index` bytes, which keeps a uniform start uniform.
  Value start;

  const DataType* image = nullptr;  // Of a texel pointer.
  Value last_index;                 // Into an array in memory, for a report.
  Id source = 0;                    // The variable that an image or a sampler came from, for a report.
};

struct Object {
  const DataType* type = nullptr;
  Values parts;
  Place place;
  Values taints;  // One for each part, or none.
};

// One scalar of a variable, as a subroutine receives it or gives it back.
struct VariableScalar {
  Id variable = 0;  // A global, or one of the function's parameters.
  uint32_t index = 0;
  Type type = Type::none;
};

// The variables of a ray stage that instructions use without naming them. Zero if there is none.
struct RayVariables {
  Id incoming_payload = 0;
  Id attributes = 0;
  std::vector<Id> t_max;
};

// What is the same for the entry and its subroutines.
struct ShaderFacts {
  Interface* interface = nullptr;
  bool has_workgroup_blocks = false;
  bool orders_buffers = false;  // These two are for checked mode: see find_own_ordering.
  bool orders_shared_memory = false;
  bool has_vulkan_memory_model = false;
  bool captures_outputs = false;
  bool groups_quads = false;  // Each four lanes of a workgroup are 2 x 2 of its invocations.
  FloatControls float_controls;
  RayVariables ray_variables;
};

class Context : public ShaderFacts {
 public:
  Context(const Module& parsed, const Request& asked, ir::Function& function, base::ShaderInfo& facts);
  // For a subroutine. It gets its own copy of each global when it first uses it.
  Context(Context& caller, ir::Function& function);

  [[nodiscard]] const DataType& type(Id id) const;
  void define_type(DataType type);
  // As `pointer`, with that target. Each use of an untyped pointer gives it one.
  const DataType& pointer_to(const DataType& pointer, const DataType& target);

  const Object& object(Id id);
  const Values& values(Id id);
  const Values& values(Id id, size_t count);
  Value scalar(Id id) { return values(id, 1)[0]; }
  uint64_t constant(Id id);
  // 16-bit floats are computed as 32-bit ones: these widen them, and define_floats() rounds the result. Both flush
  // denormals where the entry point asks for that.
  Values floats(Id id);
  Values floats(Id id, size_t count);
  [[nodiscard]] Value flushed(Value part) const;

  // The parts must be what the instruction's result type says.
  void define(const Instruction& instruction, Values parts);
  void define(const Instruction& instruction, Value scalar) { define(instruction, Values{scalar}); }
  void define_floats(const Instruction& instruction, Values parts);
  void define_object(Id id, Object object);
  bool has_defined(Id id) { return entry_of(id).context == number_; }
  Object& defined(Id id) { return *entry_of(id).object; }  // For the instruction that has just defined it.
  void note_source(Id defined, Id variable) { entry_of(defined).object->place.source = variable; }
  // The one budget of a translation. The builder's work is charged here too.
  void spend(size_t scalars);
  // Of the constructs and calls around the instruction, those of the callers included.
  [[nodiscard]] uint32_t nesting() const { return outer_nesting_ + builder.depth(); }

  // In a subroutine: a value that the caller passes, and a variable that starts as a copy of the caller's.
  Values receive(Id variable, const DataType& type);
  void receive_variable(const Variable& original, const DataType& pointer);

  Value number(Type type, ir::Operand value) { return ir::literal(builder, type, value); }
  Value word(uint32_t value) { return number(Type::i32, value); }
  Value make(Op op, Type type, std::initializer_list<Value> operands = {}, uint64_t immediate = 0,
             uint32_t detail = 0) {
    return ir::make(builder, op, type, operands, immediate, detail);
  }
  Value load_host(Type type, Value address, size_t offset_bytes) {
    return make(Op::load_host, type, {address + offset_bytes});
  }
  Value load_invocation(Type type, size_t offset_bytes);

  Value load_input(Type type, uint32_t slot) {
    info.inputs[slot] = base::SlotUse::used;
    return make(Op::input, type, {}, slot);
  }
  [[nodiscard]] uint32_t calls_per_workgroup() const;

  const Module& module;
  const Request& request;
  ir::Builder builder;
  base::ShaderInfo& info;  // Inputs are as declared here; analyse/interface.h narrows them.
  std::deque<Variable> variables;
  std::vector<VariableScalar> received;  // For each parameter of the IR.
  // By the local that holds a copy of a caller's variable: which of its scalars may have been stored to.
  std::unordered_map<uint32_t, std::vector<bool>> written_scalars;
  std::vector<Id> used_ids;  // By the instruction, where values are followed.
  Value texel_taint;         // Of what the instruction has read from an image, if it has.
  Value is_followed;         // See checks.cpp.
  uint32_t word_offset = 0;  // Of the instruction that is being translated.

 private:
  struct Entry {
    std::unique_ptr<Object> object;
    uint32_t context = 0;  // Its values are of no use in another.
  };
  struct Tables {
    std::vector<std::unique_ptr<DataType>> types;
    std::map<std::pair<Id, Id>, DataType> pointers;
    std::vector<Entry> objects;
    size_t work = 0;
    uint32_t context_count = 1;
  };

  Entry& entry_of(Id id);
  void import_global(const Instruction& definition);

  Context& root_;
  std::shared_ptr<Tables> tables_;
  std::unordered_map<Id, Entry> own_globals_;
  uint32_t number_ = 1;
  uint32_t outer_nesting_ = 0;
};

// A Boolean has no one form in memory, so it goes to and from a subroutine as a word.
Value to_passed(Value value);
Value from_passed(Context& context, Op op, Type type, std::initializer_list<Value> operands, uint32_t number);

void require_types(const Values& parts, const DataType& type);

// The result of `operation` on the first parts of all operands, then on the second parts, and so on.
template <class Operation, class... Rest>
Values each(const Operation& operation, const Values& first, const Rest&... rest) {
  if (((rest.size() != first.size()) || ...)) refuse("its operands have different numbers of components");
  Values results;
  results.reserve(first.size());
  for (size_t index = 0; index < first.size(); ++index) results.push_back(operation(first[index], rest[index]...));
  return results;
}

}  // namespace tuff::spirv_jit::translate
