// Chooses the kernels of the CPU level in use.
#include "base/cpu/cpu_level.h"
#include "texel/kernels/table.h"
#include "texel/view.h"

namespace tuff::texel {

#define TUFF_DECLARE_TABLE(level)        \
  namespace level {                      \
  extern const KernelTable kernel_table; \
  }
TUFF_FOR_EACH_CPU_LEVEL(TUFF_DECLARE_TABLE)
#undef TUFF_DECLARE_TABLE

const KernelTable& kernels() {
  static const KernelTable* const chosen = [] {
    const KernelTable* table = nullptr;
#define TUFF_CHOOSE_TABLE(level) \
  if (table == nullptr || base::cpu_level() == base::CpuLevel::level) table = &level::kernel_table;
    TUFF_FOR_EACH_CPU_LEVEL(TUFF_CHOOSE_TABLE)
#undef TUFF_CHOOSE_TABLE
    return table;
  }();
  return *chosen;
}

void install_image_functions(base::DeviceTables& tables) { tables.image_functions = kernels().image_functions; }

}  // namespace tuff::texel
