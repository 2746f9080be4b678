// Sixteen-lane vectors for kernels. Include this only from code that is built once for each CPU level, inside
// `namespace tuff::folder::TUFF_CPU_LEVEL`, after `using namespace base::TUFF_CPU_LEVEL`. Every operation gives the
// same bits on each level, except that x86-64-v2 cannot fuse `fma`.
#pragma once

#include "base/lanes/arithmetic.h"
#include "base/lanes/half.h"
#include "base/lanes/memory.h"
#include "base/lanes/quads.h"
#include "base/lanes/vector.h"
