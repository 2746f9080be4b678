// A thin layer over LLVM's C interface, whose headers are light. It knows types, vectors and branches, and nothing
// of shaders. Each operation works on scalars and on vectors of any length alike.
#pragma once

#include <llvm-c/Core.h>

#include <functional>
#include <string_view>

#include "spirv_jit/ir/function.h"

namespace tuff::spirv_jit::emit {

using Ref = LLVMValueRef;
using Refs = std::vector<Ref>;
using TypeRef = LLVMTypeRef;
using Label = LLVMBasicBlockRef;

enum class Odds { unknown, likely, unlikely };

class Code {
 public:
  // Starts the body of a function that has been declared.
  explicit Code(Ref function);
  ~Code();
  Code(const Code&) = delete;
  Code& operator=(const Code&) = delete;

  [[nodiscard]] LLVMBuilderRef builder() const { return builder_; }
  [[nodiscard]] Ref argument(uint32_t index = 0) const { return LLVMGetParam(function_, index); }

  [[nodiscard]] TypeRef scalar_type(ir::Type type) const;
  [[nodiscard]] TypeRef integer_type(uint32_t bits) const { return LLVMIntTypeInContext(context_, bits); }
  [[nodiscard]] TypeRef void_type() const { return LLVMVoidTypeInContext(context_); }
  [[nodiscard]] TypeRef half_type() const { return LLVMHalfTypeInContext(context_); }
  [[nodiscard]] TypeRef pointer_type() const { return LLVMPointerTypeInContext(context_, 0); }
  // Zero for a scalar.
  static uint32_t length_of(Ref value);
  // `element`, or a vector of it if `model` is one.
  static TypeRef shaped_like(Ref model, TypeRef element);

  [[nodiscard]] Ref constant(ir::Type type, uint64_t bits) const;
  [[nodiscard]] Ref word(uint32_t value) const { return constant(ir::Type::i32, value); }
  static Ref like(Ref integer_model, uint64_t value);
  static Ref zero_like(Ref model) { return LLVMConstNull(LLVMTypeOf(model)); }
  Ref words(uint32_t count, const std::function<uint32_t(uint32_t)>& word_at) const;
  Ref constant_table(ir::Type type, std::span<const uint64_t> entries);

  Ref binary(LLVMOpcode op, Ref a, Ref b) { return LLVMBuildBinOp(builder_, op, a, b, ""); }
  Ref add(Ref a, Ref b) { return binary(LLVMAdd, a, b); }
  Ref bit_and(Ref a, Ref b);
  Ref bit_or(Ref a, Ref b) { return binary(LLVMOr, a, b); }
  Ref bit_not(Ref a) { return LLVMBuildNot(builder_, a, ""); }
  Ref compare(LLVMIntPredicate predicate, Ref a, Ref b) { return LLVMBuildICmp(builder_, predicate, a, b, ""); }
  Ref is_nonzero(Ref a) { return compare(LLVMIntNE, a, zero_like(a)); }
  Ref select(Ref condition, Ref a, Ref b) {
    return condition == LLVMConstAllOnes(LLVMTypeOf(condition)) ? a : LLVMBuildSelect(builder_, condition, a, b, "");
  }
  Ref cast(LLVMOpcode op, Ref a, TypeRef element) {
    return LLVMBuildCast(builder_, op, a, shaped_like(a, element), "");
  }
  Ref resize(Ref a, uint32_t bits) { return LLVMBuildIntCast2(builder_, a, shaped_like(a, integer_type(bits)), 0, ""); }
  Ref reinterpret(Ref a, TypeRef type) { return LLVMBuildBitCast(builder_, a, type, ""); }
  // One that is overloaded on the type of its first argument, or on nothing.
  Ref intrinsic(std::string_view name, Refs arguments);
  void call(Ref function_pointer, Refs arguments);
  // One of those that the back end replaces.
  Ref call_marker(const char* name, TypeRef result, Refs arguments);

  Ref splat(Ref scalar, uint32_t count);
  Ref extract(Ref vector, uint32_t index) { return LLVMBuildExtractElement(builder_, vector, word(index), ""); }
  Ref vector_of(const Refs& scalars);
  // Elements of `b` count on from the last of `a`.
  Ref shuffle(Ref a, Ref b, uint32_t count, const std::function<uint32_t(uint32_t)>& source_of);
  Ref slice(Ref vector, uint32_t first, uint32_t count);
  Ref concatenate(Refs vectors);

  // Stack memory. A variable that is only loaded and stored whole ends up in registers.
  Ref variable(TypeRef type);
  Ref stack_memory(size_t size_bytes);
  Ref get(Ref variable) { return LLVMBuildLoad2(builder_, LLVMGetAllocatedType(variable), variable, ""); }
  void set(Ref variable, Ref value) { LLVMBuildStore(builder_, value, variable); }

  Ref to_pointer(Ref address) { return LLVMBuildIntToPtr(builder_, address, pointer_type(), ""); }
  Ref at(Ref pointer, Ref unsigned_bytes);
  Ref at(Ref pointer, size_t bytes) { return bytes == 0 ? pointer : at(pointer, constant(ir::Type::i64, bytes)); }
  Ref element(Ref pointer, TypeRef type, Ref unsigned_index);
  Ref load(TypeRef type, Ref pointer, uint32_t alignment = 1);
  // From memory that nothing changes from here on, so that it may be loaded again instead of being kept.
  Ref load_unchanging(TypeRef type, Ref pointer, uint32_t alignment);
  Ref store(Ref value, Ref pointer, uint32_t alignment = 1);
  // Only for what the CPU has an instruction for.
  void masked_store(Ref values, Ref pointer, Ref chosen);

  // A label takes its place in the function when code is first put at it.
  Label label() { return LLVMCreateBasicBlockInContext(context_, ""); }
  void place(Label label);
  void jump(Label to) { LLVMBuildBr(builder_, to); }
  void branch(Ref condition, Label if_true, Label if_false, Odds odds = Odds::unknown);
  void jump_if(Ref condition, Label to, Odds odds = Odds::unknown);
  void when(Ref condition, const std::function<void()>& then, const std::function<void()>& otherwise = {},
            Odds odds = Odds::unknown);
  // The values that the chosen side gives. Both give the same types.
  Refs choose(Ref condition, const std::function<Refs()>& then, const std::function<Refs()>& otherwise, Odds odds);
  // Repeats `body` until it gives false.
  void repeat(const std::function<Ref()>& body);

 private:
  LLVMModuleRef module_;
  LLVMContextRef context_;
  LLVMBuilderRef builder_;
  LLVMBuilderRef prologue_;
  Ref function_;
};

}  // namespace tuff::spirv_jit::emit
