// Results must not depend on the floating-point mode of whoever called, so Tuff's work runs under one of these.
#pragma once

#include <cfenv>

namespace tuff::base {

// Round to nearest even, denormals kept and no traps, until the scope ends.
class ScopedFloatMode {
 public:
#if defined(__x86_64__)
  ScopedFloatMode() : saved_(__builtin_ia32_stmxcsr()) { __builtin_ia32_ldmxcsr(all_traps_masked); }
  ~ScopedFloatMode() { __builtin_ia32_ldmxcsr(saved_); }
#else
  ScopedFloatMode() {
    std::fegetenv(&saved_);
    std::fesetenv(FE_DFL_ENV);
  }
  ~ScopedFloatMode() { std::fesetenv(&saved_); }
#endif
  ScopedFloatMode(const ScopedFloatMode&) = delete;
  ScopedFloatMode& operator=(const ScopedFloatMode&) = delete;

 private:
#if defined(__x86_64__)
  static constexpr unsigned all_traps_masked = 0x1F80;
  unsigned saved_;
#else
  std::fenv_t saved_;
#endif
};

}  // namespace tuff::base
