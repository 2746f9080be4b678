// The kernels of the CPU level in use.
#pragma once

#include "base/abi/ray_abi.h"

namespace tuff::ray {

struct KernelTable {
  // Takes each lane of the call on, until it ends or meets a candidate that a shader has to judge.
  base::RayFunction proceed;
  base::RayFunction proceed_singly;  // The same without packets, for tests to compare with.
};

const KernelTable& kernels();

}  // namespace tuff::ray
