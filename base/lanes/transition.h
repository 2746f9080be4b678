// For kernels that are built with -mno-vzeroupper.
#pragma once

#include "base/lanes/vector.h"

namespace tuff::base::TUFF_CPU_LEVEL {

// Call this before code that is built for the baseline: Intel CPUs run that slowly while wide registers are in use.
TUFF_INLINE void leave_wide_vectors() {
#if defined(__AVX__)
  _mm256_zeroupper();
#endif
}

}  // namespace tuff::base::TUFF_CPU_LEVEL
