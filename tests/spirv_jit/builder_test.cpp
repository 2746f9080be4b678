#include "spirv_jit/ir/builder.h"

#include "tests/support/catch.h"

namespace tuff::test {
namespace {

using namespace spirv_jit::ir;

TEST_CASE("a value that is made at the start shares none that an open block makes later", "[spirv_jit]") {
  Function function(Machine{});
  Builder builder(function);
  Node* input = builder.make(Op::input, Type::i32, {});
  builder.open_block();
  Node* inside = builder.make(Op::popcount, Type::i32, {input});
  Node* at_start = nullptr;
  builder.at_start([&] { at_start = builder.make(Op::popcount, Type::i32, {input}); });
  CHECK(home_of(inside) != &function.root());
  CHECK(home_of(at_start) == &function.root());
  CHECK(builder.make(Op::popcount, Type::i32, {input}) == at_start);
}

}  // namespace
}  // namespace tuff::test
