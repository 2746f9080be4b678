// released/1/arithmetic.bin is a shader binary of the first release, whose machine code gets both of these wrong:
//
//   layout(binding = 0) buffer B { float x, y, part, quotient; };
//   void main() { part = fract(x * y); quotient = (vec3(quotient) / quotient).z; }
#include <fstream>
#include <iterator>

#include "tests/driver/harness/shaders.h"
#include "tests/support/catch.h"

namespace tuff::test {

TEST_CASE("a binary of an earlier release gives the corrected results", "[driver][tuff]") {
  std::ifstream file(TUFF_RELEASED_FOLDER "/1/arithmetic.bin", std::ios::binary);
  const ShaderBinary binary(std::istreambuf_iterator<char>(file), {});
  Gpu gpu;
  const Buffer numbers = make_buffer(gpu, std::vector<float>{0.7F, 10, -1, 41});
  const Bindings bindings = make_bindings(gpu, {storage(numbers)});
  bind_compute(gpu.commands(), make_shaders(gpu, {binary_info(VK_SHADER_STAGE_COMPUTE_BIT, binary, bindings)})[0],
               bindings);
  vkCmdDispatch(gpu.commands(), 1, 1, 1);
  CHECK(read<float>(gpu, numbers) == std::vector<float>{0.7F, 10, 0, 1});
}

}  // namespace tuff::test
