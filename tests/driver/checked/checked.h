// The tests that use this need TUFF_CHECK=1, so they are hidden, and process/test_checked.py runs them.
#pragma once

#include "tests/driver/harness/canvas.h"
#include "tests/driver/harness/shaders.h"
#include "tests/support/catch.h"

namespace tuff::test {

struct Checked {
  Gpu gpu{Validation::off};

  // Everything that the messenger has heard once the work is done.
  std::vector<std::string> reports() {
    gpu.finish();
    return gpu.take_errors();
  }
  void expect_one(std::initializer_list<const char*> parts) { expect_if(true, parts); }
  // One report for a planted bug, and none for its correct twin.
  void expect_if(bool has_bug, std::initializer_list<const char*> parts) {
    const std::vector<std::string> heard = reports();
    CAPTURE(heard);
    REQUIRE(heard.size() == (has_bug ? 1 : 0));
    if (!has_bug) return;
    for (const char* part : parts) CHECK_THAT(heard[0], Catch::Matchers::ContainsSubstring(part));
  }

  // With no barrier after it.
  void run_alone(const std::string& source, const std::vector<Descriptor>& descriptors, uint32_t groups = 1) {
    const Bindings bindings = make_bindings(gpu, descriptors);
    bind_compute(gpu.commands(), make_shader(gpu, VK_SHADER_STAGE_COMPUTE_BIT, source, bindings), bindings);
    vkCmdDispatch(gpu.commands(), groups, 1, 1);
  }

  Buffer unwritten_buffer(size_t size_bytes) {
    const auto [handle, mapped] = gfx::make_buffer(
        gpu.owner(), VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT, size_bytes);
    return {handle, mapped, size_bytes};
  }
};

}  // namespace tuff::test
