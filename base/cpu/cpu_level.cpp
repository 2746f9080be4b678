#include "base/cpu/cpu_level.h"

#if defined(__x86_64__)
#include <cpuid.h>
#endif

#include "base/settings.h"

namespace tuff::base {
namespace {

#if defined(__x86_64__)
struct CpuidLeaf {
  uint32_t eax = 0, ebx = 0, ecx = 0, edx = 0;
  explicit CpuidLeaf(uint32_t leaf) { __get_cpuid_count(leaf, 0, &eax, &ebx, &ecx, &edx); }
};

bool has_all(uint32_t bits, uint32_t wanted) { return (bits & wanted) == wanted; }

uint32_t registers_saved_by_system() {
  uint32_t low = 0;
  uint32_t high = 0;
  __asm__("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
}

// Asks CPUID rather than /proc, so that a virtual machine or Valgrind that masks features is believed.
bool cpu_runs(CpuLevel level) {
  constexpr uint32_t avx_registers = 0x06;
  constexpr uint32_t avx512_registers = 0xE6;
  // Once, because each question traps to the hypervisor.
  static const CpuidLeaf basic(1);
  static const CpuidLeaf structured(7);
  static const CpuidLeaf extended(0x80000001);
  if (!has_all(basic.ecx, bit_SSE3 | bit_SSSE3 | bit_SSE4_1 | bit_SSE4_2 | bit_POPCNT | bit_CMPXCHG16B)) return false;
  if (level == CpuLevel::v2) return true;
  if (!has_all(basic.ecx, bit_AVX | bit_FMA | bit_F16C | bit_MOVBE | bit_OSXSAVE) ||
      !has_all(structured.ebx, bit_AVX2 | bit_BMI | bit_BMI2) || !has_all(extended.ecx, bit_LZCNT) ||
      !has_all(registers_saved_by_system(), avx_registers)) {
    return false;
  }
  if (level == CpuLevel::v3) return true;
  return has_all(structured.ebx, bit_AVX512F | bit_AVX512BW | bit_AVX512CD | bit_AVX512DQ | bit_AVX512VL) &&
         has_all(registers_saved_by_system(), avx512_registers);
}
#else
bool cpu_runs(CpuLevel level) { return level == CpuLevel::portable; }
#endif

}  // namespace

const char* cpu_level_name(CpuLevel level) {
  switch (level) {
    case CpuLevel::v2:
      return "x86-64-v2";
    case CpuLevel::v3:
      return "x86-64-v3";
    case CpuLevel::v4:
      return "x86-64-v4";
    case CpuLevel::portable:
      break;
  }
  return "portable";
}

std::optional<CpuLevel> parse_cpu_level(std::string_view name) {
  for (const CpuLevel level : {CpuLevel::portable, CpuLevel::v2, CpuLevel::v3, CpuLevel::v4}) {
    if (name == cpu_level_name(level)) return level;
  }
  return std::nullopt;
}

std::optional<CpuLevel> best_cpu_level(CpuLevel ceiling) {
#define TUFF_LEVEL_VALUE(name) CpuLevel::name,
  std::optional<CpuLevel> best;
  for (const CpuLevel level : {TUFF_FOR_EACH_CPU_LEVEL(TUFF_LEVEL_VALUE)}) {
    if (level <= ceiling && cpu_runs(level)) best = level;
  }
  return best;
#undef TUFF_LEVEL_VALUE
}

CpuLevel cpu_level() { return settings().cpu_level; }

}  // namespace tuff::base
