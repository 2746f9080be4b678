// Chooses the kernels of the CPU level in use.
#include "base/cpu/cpu_level.h"
#include "ray/kernels/table.h"

namespace tuff::ray {

#define TUFF_DECLARE_TABLE(level)        \
  namespace level {                      \
  extern const KernelTable kernel_table; \
  }
TUFF_FOR_EACH_CPU_LEVEL(TUFF_DECLARE_TABLE)
#undef TUFF_DECLARE_TABLE

namespace {

const KernelTable& choose_kernels() {
  const KernelTable* table = nullptr;
#define TUFF_CHOOSE_TABLE(level) \
  if (table == nullptr || base::cpu_level() == base::CpuLevel::level) table = &level::kernel_table;
  TUFF_FOR_EACH_CPU_LEVEL(TUFF_CHOOSE_TABLE)
#undef TUFF_CHOOSE_TABLE
  return *table;
}

}  // namespace

const KernelTable& kernels() {
  static const KernelTable& table = choose_kernels();
  return table;
}

}  // namespace tuff::ray
