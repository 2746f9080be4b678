#include "tests/support/spirv.h"

#include "tests/support/catch.h"

namespace tuff::test {

using Catch::Matchers::ContainsSubstring;

constexpr uint32_t spirv_magic = 0x07230203;

TEST_CASE("GLSL compiles to the SPIR-V version of its target environment", "[support]") {
  constexpr std::string_view source = "#version 460\nvoid main() {}";
  CHECK(compile_glsl("comp", source).at(0) == spirv_magic);
  CHECK(compile_glsl("comp", source).at(1) == 0x00010600);
  CHECK(compile_glsl("comp", source, "vulkan1.0").at(1) == 0x00010000);
}

TEST_CASE("optimising drops dead code", "[support]") {
  const Spirv code = compile_glsl("comp", "#version 460\nvoid main() { int unused = 3; unused *= 2; }");
  CHECK(optimise_spirv(code).size() < code.size());
}

TEST_CASE("assembly is encoded without being validated", "[support]") {
  const Spirv code = assemble_spirv("%7 = OpTypeVoid");
  CHECK(Spirv(code.begin() + 5, code.end()) == Spirv{0x00020013, 7});
}

TEST_CASE("a tool's complaint reaches the test", "[support]") {
  CHECK_THROWS_WITH(compile_glsl("comp", "#version 460\nvoid main() { missing = 1; }"), ContainsSubstring("missing"));
  CHECK_THROWS_WITH(assemble_spirv("OpNonsense"), ContainsSubstring("OpNonsense"));
}

}  // namespace tuff::test
