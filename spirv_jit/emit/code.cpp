#include "spirv_jit/emit/code.h"

#include <array>

namespace tuff::spirv_jit::emit {

Code::Code(Ref function)
    : module_(LLVMGetGlobalParent(function)),
      context_(LLVMGetModuleContext(module_)),
      builder_(LLVMCreateBuilderInContext(context_)),
      prologue_(LLVMCreateBuilderInContext(context_)),
      function_(function) {
  place(label());
  // Stack memory is declared in front of this first instruction.
  LLVMPositionBuilderBefore(prologue_, LLVMBuildAlloca(builder_, integer_type(32), ""));
}

Code::~Code() {
  LLVMDisposeBuilder(builder_);
  LLVMDisposeBuilder(prologue_);
}

TypeRef Code::scalar_type(ir::Type type) const {
  if (type == ir::Type::f32) return LLVMFloatTypeInContext(context_);
  return type == ir::Type::f64 ? LLVMDoubleTypeInContext(context_) : integer_type(ir::bit_width(type));
}

uint32_t Code::length_of(Ref value) {
  TypeRef type = LLVMTypeOf(value);
  return LLVMGetTypeKind(type) == LLVMVectorTypeKind ? LLVMGetVectorSize(type) : 0;
}

TypeRef Code::shaped_like(Ref model, TypeRef element) {
  const uint32_t length = length_of(model);
  return length == 0 ? element : LLVMVectorType(element, length);
}

Ref Code::constant(ir::Type type, uint64_t bits) const {
  return LLVMConstBitCast(LLVMConstInt(integer_type(ir::bit_width(type)), bits, 0), scalar_type(type));
}

Ref Code::like(Ref integer_model, uint64_t value) {
  TypeRef type = LLVMTypeOf(integer_model);
  const uint32_t length = length_of(integer_model);
  if (length != 0) type = LLVMGetElementType(type);
  Ref scalar = LLVMConstInt(type, value & (~uint64_t{0} >> (64 - LLVMGetIntTypeWidth(type))), 0);
  if (length == 0) return scalar;
  Refs elements(length, scalar);
  return LLVMConstVector(elements.data(), length);
}

Ref Code::words(uint32_t count, const std::function<uint32_t(uint32_t)>& word_at) const {
  Refs elements(count);
  for (uint32_t index = 0; index < count; ++index) elements[index] = word(word_at(index));
  return LLVMConstVector(elements.data(), count);
}

Ref Code::constant_table(ir::Type type, std::span<const uint64_t> entries) {
  Refs elements;
  for (const uint64_t bits : entries) elements.push_back(constant(type, bits));
  Ref contents = LLVMConstArray2(scalar_type(type), elements.data(), elements.size());
  Ref table = LLVMAddGlobal(module_, LLVMTypeOf(contents), "");
  LLVMSetInitializer(table, contents);
  LLVMSetGlobalConstant(table, 1);
  LLVMSetLinkage(table, LLVMPrivateLinkage);
  return table;
}

Ref Code::bit_and(Ref a, Ref b) {
  Ref ones = LLVMConstAllOnes(LLVMTypeOf(a));
  return a == ones ? b : b == ones ? a : binary(LLVMAnd, a, b);
}

Ref Code::intrinsic(std::string_view name, Refs arguments) {
  const unsigned id = LLVMLookupIntrinsicID(name.data(), name.size());
  TypeRef type = LLVMTypeOf(arguments[0]);
  Ref callee = LLVMGetIntrinsicDeclaration(module_, id, &type, LLVMIntrinsicIsOverloaded(id) != 0 ? 1 : 0);
  return LLVMBuildCall2(builder_, LLVMGlobalGetValueType(callee), callee, arguments.data(), arguments.size(), "");
}

void Code::call(Ref function_pointer, Refs arguments) {
  std::vector<TypeRef> parameters;
  for (Ref argument : arguments) parameters.push_back(LLVMTypeOf(argument));
  TypeRef type = LLVMFunctionType(void_type(), parameters.data(), parameters.size(), 0);
  LLVMBuildCall2(builder_, type, function_pointer, arguments.data(), arguments.size(), "");
}

Ref Code::call_marker(const char* name, TypeRef result, Refs arguments) {
  std::vector<TypeRef> parameters;
  for (Ref argument : arguments) parameters.push_back(LLVMTypeOf(argument));
  TypeRef type = LLVMFunctionType(result, parameters.data(), parameters.size(), 0);
  Ref marker = LLVMGetNamedFunction(module_, name);
  if (marker == nullptr) marker = LLVMAddFunction(module_, name, type);
  return LLVMBuildCall2(builder_, type, marker, arguments.data(), arguments.size(), "");
}

Ref Code::splat(Ref scalar, uint32_t count) {
  if (LLVMIsConstant(scalar) != 0) {
    Refs elements(count, scalar);
    return LLVMConstVector(elements.data(), count);
  }
  Ref empty = LLVMGetPoison(LLVMVectorType(LLVMTypeOf(scalar), count));
  Ref first = LLVMBuildInsertElement(builder_, empty, scalar, word(0), "");
  return LLVMBuildShuffleVector(builder_, first, empty, LLVMConstNull(LLVMVectorType(integer_type(32), count)), "");
}

Ref Code::vector_of(const Refs& scalars) {
  Ref vector = LLVMGetPoison(LLVMVectorType(LLVMTypeOf(scalars[0]), scalars.size()));
  for (uint32_t index = 0; index < scalars.size(); ++index) {
    vector = LLVMBuildInsertElement(builder_, vector, scalars[index], word(index), "");
  }
  return vector;
}

Ref Code::shuffle(Ref a, Ref b, uint32_t count, const std::function<uint32_t(uint32_t)>& source_of) {
  return LLVMBuildShuffleVector(builder_, a, b != nullptr ? b : LLVMGetPoison(LLVMTypeOf(a)), words(count, source_of),
                                "");
}

Ref Code::slice(Ref vector, uint32_t first, uint32_t count) {
  if (count == length_of(vector)) return vector;
  return shuffle(vector, nullptr, count, [&](uint32_t index) { return first + index; });
}

Ref Code::concatenate(Refs vectors) {
  for (size_t count = vectors.size(); count > 1; count /= 2) {
    for (size_t index = 0; index < count; index += 2) {
      vectors[index / 2] = shuffle(vectors[index], vectors[index + 1], 2 * length_of(vectors[index]), std::identity());
    }
  }
  return vectors[0];
}

Ref Code::variable(TypeRef type) { return LLVMBuildAlloca(prologue_, type, ""); }

Ref Code::stack_memory(size_t size_bytes) {
  Ref memory = variable(LLVMArrayType2(integer_type(8), size_bytes));
  LLVMSetAlignment(memory, 64);
  return memory;
}

Ref Code::at(Ref pointer, Ref unsigned_bytes) { return element(pointer, integer_type(8), unsigned_bytes); }

Ref Code::element(Ref pointer, TypeRef type, Ref unsigned_index) {
  Ref index = resize(unsigned_index, 64);
  return LLVMBuildGEP2(builder_, type, pointer, &index, 1, "");
}

Ref Code::load(TypeRef type, Ref pointer, uint32_t alignment) {
  Ref loaded = LLVMBuildLoad2(builder_, type, pointer, "");
  LLVMSetAlignment(loaded, alignment);
  return loaded;
}

Ref Code::load_unchanging(TypeRef type, Ref pointer, uint32_t alignment) {
  constexpr std::string_view kind = "invariant.load";
  Ref loaded = load(type, pointer, alignment);
  LLVMSetMetadata(loaded, LLVMGetMDKindIDInContext(context_, kind.data(), kind.size()),
                  LLVMMetadataAsValue(context_, LLVMMDNodeInContext2(context_, nullptr, 0)));
  return loaded;
}

Ref Code::store(Ref value, Ref pointer, uint32_t alignment) {
  Ref stored = LLVMBuildStore(builder_, value, pointer);
  LLVMSetAlignment(stored, alignment);
  return stored;
}

void Code::masked_store(Ref values, Ref pointer, Ref chosen) {
  constexpr std::string_view name = "llvm.masked.store";
  std::array types = {LLVMTypeOf(values), pointer_type()};
  Ref callee =
      LLVMGetIntrinsicDeclaration(module_, LLVMLookupIntrinsicID(name.data(), name.size()), types.data(), types.size());
  call(callee, {values, pointer, word(1), chosen});
}

void Code::place(Label label) {
  LLVMAppendExistingBasicBlock(function_, label);
  LLVMPositionBuilderAtEnd(builder_, label);
}

void Code::branch(Ref condition, Label if_true, Label if_false, Odds odds) {
  Ref instruction = LLVMBuildCondBr(builder_, condition, if_true, if_false);
  if (odds == Odds::unknown) return;
  constexpr std::string_view tag = "branch_weights";
  constexpr std::string_view kind = "prof";
  const auto weight = [&](bool is_heavy) { return LLVMValueAsMetadata(word(is_heavy ? 2000 : 1)); };
  std::array parts = {LLVMMDStringInContext2(context_, tag.data(), tag.size()), weight(odds == Odds::likely),
                      weight(odds == Odds::unlikely)};
  LLVMSetMetadata(instruction, LLVMGetMDKindIDInContext(context_, kind.data(), kind.size()),
                  LLVMMetadataAsValue(context_, LLVMMDNodeInContext2(context_, parts.data(), parts.size())));
}

void Code::jump_if(Ref condition, Label to, Odds odds) {
  Label next = label();
  branch(condition, to, next, odds);
  place(next);
}

void Code::when(Ref condition, const std::function<void()>& then, const std::function<void()>& otherwise, Odds odds) {
  if (LLVMIsAConstantInt(condition) != nullptr) {
    const std::function<void()>& taken = LLVMIsNull(condition) != 0 ? otherwise : then;
    if (taken) taken();
    return;
  }
  Label first = label();
  Label after = label();
  Label second = otherwise ? label() : after;
  branch(condition, first, second, odds);
  place(first);
  then();
  jump(after);
  if (otherwise) {
    place(second);
    otherwise();
    jump(after);
  }
  place(after);
}

Refs Code::choose(Ref condition, const std::function<Refs()>& then, const std::function<Refs()>& otherwise, Odds odds) {
  if (LLVMIsAConstantInt(condition) != nullptr) return LLVMIsNull(condition) != 0 ? otherwise() : then();
  std::array<Refs, 2> values;
  std::array<Label, 2> ends{};
  const auto run_side = [&](size_t side) {
    values[side] = side == 0 ? then() : otherwise();
    ends[side] = LLVMGetInsertBlock(builder_);
  };
  when(condition, [&] { run_side(0); }, [&] { run_side(1); }, odds);
  Refs chosen;
  for (size_t index = 0; index < values[0].size(); ++index) {
    std::array incoming = {values[0][index], values[1][index]};
    LLVMAddIncoming(chosen.emplace_back(LLVMBuildPhi(builder_, LLVMTypeOf(incoming[0]), "")), incoming.data(),
                    ends.data(), 2);
  }
  return chosen;
}

void Code::repeat(const std::function<Ref()>& body) {
  Label start = label();
  jump(start);
  place(start);
  jump_if(body(), start);
}

}  // namespace tuff::spirv_jit::emit
