#include "spirv_jit/backend/backend.h"

#include "tests/support/catch.h"

namespace tuff::test {

#if defined(__x86_64__)
TEST_CASE("every pass that is left out of LLVM's pipeline is one that it has", "[spirv_jit]") {
  std::string unknown;
  for (const std::string_view name : spirv_jit::backend::unknown_skipped_passes(base::CpuLevel::v4))
    (unknown += name) += ", ";
  CHECK(unknown == "");
}
#endif

}  // namespace tuff::test
