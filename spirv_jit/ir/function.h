// The compiler's own form of a shader: functions that are written for one invocation, in which every value is a scalar.
//
// Control flow is a tree of scopes. A block is left by an `exit`, which continues after it; a loop repeats until an
// exit leaves a block around it. Inlined calls, selections, switches and discards are all built from those two.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <memory_resource>
#include <span>
#include <vector>

#include "spirv_jit/ir/op.h"

namespace tuff::spirv_jit::ir {

// A 16-bit float is held as its bits, in an i16. A host pointer is an i64.
enum class Type : uint8_t { none, boolean, i8, i16, i32, i64, f32, f64 };

uint32_t bit_width(Type type);
Type integer_type(uint32_t bits);
const char* type_name(Type type);
inline bool is_float(Type type) { return type == Type::f32 || type == Type::f64; }
inline bool is_integer(Type type) { return type >= Type::i8 && type <= Type::i64; }
inline uint64_t all_ones(Type type) { return ~uint64_t{0} >> (64 - bit_width(type)); }

enum class Atomic : uint8_t {
  load,
  store,
  exchange,
  compare_exchange,
  add,
  smin,
  umin,
  smax,
  umax,
  bit_and,
  bit_or,
  bit_xor,
  fadd,
  fmin,
  fmax
};

// The immediates below are stored in a Node with std::bit_cast.

struct MemoryAccess {
  uint32_t count = 1;     // Of neighbouring components.
  uint8_t is_shared = 0;  // Workgroup memory, which only one thread sees.
  uint8_t is_uniform_buffer = 0;
  uint8_t is_fresh = 0;     // A load that is never shared with another, or moved.
  uint8_t is_volatile = 0;  // A fresh one that a loop may be waiting on.
};

// The index counts from `first`, and is out of bounds from `count` on.
struct LocalAccess {
  uint64_t variable : 24;
  uint64_t first : 20;
  uint64_t count : 20;
};

// Each lane reads lane ((lane - up) & keep) ^ flip.
struct Permutation {
  uint16_t up = 0;
  uint16_t keep = 0xFFFF;
  uint32_t flip = 0;
};

// Of cooperative matrices, which lie row after row across the lanes of a subgroup, and then on in the next scalar. Each
// side is a multiple of 16. Where the sums are words, `a` is of i16, and `b` holds two rows in the halves of each word.
struct MatrixProduct {
  uint16_t rows, columns, depth;
  uint16_t subgroup_size;
};

// An image operation's operands: these four, then one for each bit of `detail` from `image_field_shift` up. Bit n
// stands for the nth LaneWords of base::ImageCall. The low bits are the base::ImageOp, and `immediate` the options.
enum ImageOperand : uint8_t { image_address, image_view, image_format, image_sampler, image_first_field };
inline constexpr uint32_t image_field_shift = 4;

struct RayCallSite {
  uint32_t op : 4;        // A base::RayOp.
  uint32_t may_join : 1;  // Several calls may be served at once.
  uint32_t word_offset : 27;
};

struct Scope;

struct Node {
  Op op = Op::constant;
  Type type = Type::none;
  uint32_t id = 0;  // Dense, so that a pass can keep what it knows in a vector.
  uint32_t detail = 0;
  uint64_t immediate = 0;
  std::span<Node*> operands;
  Scope* home = nullptr;
  Scope* target = nullptr;

  [[nodiscard]] bool is_constant() const { return op == Op::constant || op == Op::undefined; }
  [[nodiscard]] bool is_constant(uint64_t bits) const { return is_constant() && immediate == bits; }
};

enum class Unrolling : uint8_t { open, asked, forbidden };

struct Scope {
  uint32_t id = 0;
  uint32_t depth = 0;
  bool is_loop = false;
  bool is_open = true;
  bool repeats = false;  // A loop whose end can be reached.
  Unrolling unrolling = Unrolling::open;
  Scope* parent = nullptr;
  Scope* dissolved_into = nullptr;
  const Scope* origin = nullptr;  // What promote() made this from.
  std::vector<Node*> body;
  std::vector<Node*> exits;
  // A block's phis have an operand for each exit, and are values after it. A loop's have the first value and the next.
  std::vector<Node*> phis;
};

// The scope that a value now belongs to.
inline Scope* home_of(const Node* node) {
  Scope* scope = node->home;
  while (Scope* outer = scope->dissolved_into) {
    if (outer->dissolved_into != nullptr) scope->dissolved_into = outer->dissolved_into;  // Shortens the next search.
    scope = outer;
  }
  return scope;
}

// What the builder has to know of the CPU and the call.
struct Machine {
  uint32_t lanes = 16;
  bool has_fma = true;
  bool has_half_conversion = true;
};

struct Function {
  explicit Function(Machine target) : machine(target) { scopes.emplace_back(); }
  Scope& root() { return scopes.front(); }
  [[nodiscard]] const Scope& root() const { return scopes.front(); }

  Machine machine;
  std::deque<Node> nodes;
  std::deque<Scope> scopes;
  std::vector<std::vector<Type>> variables;  // The type of each scalar of each local variable.
  std::vector<std::vector<uint64_t>> tables;
  bool is_subroutine = false;
  uint32_t parameter_count = 0;
  std::vector<Type> results;
  std::pmr::monotonic_buffer_resource operand_memory{std::pmr::new_delete_resource()};
};

struct Program {
  std::unique_ptr<Function> entry;
  std::vector<std::unique_ptr<Function>> subroutines;  // Each calls only earlier ones. Null if nothing calls it.
  std::unique_ptr<Function> preamble;                  // Null if there is nothing to prepare.
};

// Calls `visit` for each node in the order of the code, a scope's node before its body.
template <class Visit>
void for_each_node(const Scope& scope, const Visit& visit) {
  for (Node* node : scope.body) {
    visit(*node);
    if (node->op == Op::scope) for_each_node(*node->target, visit);
  }
}

// The entry and the subroutines, each before those that it calls.
template <class Visit>
void for_each_function(const Program& program, const Visit& visit) {
  visit(*program.entry);
  for (size_t index = program.subroutines.size(); index-- > 0;) {
    if (program.subroutines[index]) visit(*program.subroutines[index]);
  }
}

}  // namespace tuff::spirv_jit::ir
