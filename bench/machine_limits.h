// The least time in which this machine can do some work, on every CPU that the process may use. The best of five tries.
#pragma once

#include <cstddef>

namespace bench {

double memset_ms(size_t bytes);
double memcpy_ms(size_t bytes);

// Independent 32-bit multiply-adds on registers, with the CPU's widest vectors.
double multiply_add_ms(double count);

}  // namespace bench
