#include "bench/machine_limits.h"

#include <sched.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstring>
#include <functional>
#include <thread>
#include <vector>

namespace bench {
namespace {

// Calls `work` with each part's number and the number of parts.
double best_parallel_ms(const std::function<void(size_t, size_t)>& work) {
  cpu_set_t cpus;
  sched_getaffinity(0, sizeof(cpus), &cpus);
  const size_t parts = CPU_COUNT(&cpus);
  double best = 1e30;
  for (int turn = 0; turn < 5; ++turn) {
    const auto start = std::chrono::steady_clock::now();
    std::vector<std::thread> threads;
    for (size_t part = 1; part < parts; ++part) threads.emplace_back(work, part, parts);
    work(0, parts);
    for (std::thread& thread : threads) thread.join();
    best = std::min(best, std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count());
  }
  return best;
}

constexpr size_t chain_count = 12;  // Enough to hide the latency, and few enough for sixteen registers.

template <class Vector>
[[gnu::always_inline]] inline float run_chains(size_t count, float seed) {
  std::array<Vector, chain_count> chains{};
  for (size_t chain = 0; chain < chain_count; ++chain) chains[chain] += static_cast<float>(chain);
  for (size_t turn = count / chain_count / (sizeof(Vector) / sizeof(float)); turn > 0; --turn) {
#pragma GCC unroll 12
    for (Vector& chain : chains) chain = chain * seed + seed;
  }
  Vector sum{};
  for (const Vector& chain : chains) sum += chain;
  return sum[0];
}

using Floats4 = float __attribute__((vector_size(16)));

#if defined(__x86_64__)
using Floats8 = float __attribute__((vector_size(32)));
using Floats16 = float __attribute__((vector_size(64)));
[[gnu::target("avx512f")]] float run_avx512(size_t count, float seed) { return run_chains<Floats16>(count, seed); }
[[gnu::target("fma")]] float run_fma(size_t count, float seed) { return run_chains<Floats8>(count, seed); }
#endif

float multiply_and_add(size_t count, float seed) {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f")) return run_avx512(count, seed);
  if (__builtin_cpu_supports("fma")) return run_fma(count, seed);
#endif
  return run_chains<Floats4>(count, seed);
}

}  // namespace

double memset_ms(size_t bytes) {
  std::vector<char> target(bytes);
  return best_parallel_ms(
      [&](size_t part, size_t parts) { std::memset(&target[bytes / parts * part], 1, bytes / parts); });
}

double memcpy_ms(size_t bytes) {
  const std::vector<char> source(bytes, 1);
  std::vector<char> target(bytes);
  return best_parallel_ms([&](size_t part, size_t parts) {
    std::memcpy(&target[bytes / parts * part], &source[bytes / parts * part], bytes / parts);
  });
}

double multiply_add_ms(double count) {
  constexpr size_t timed_count = size_t{1} << 31;
  return count / timed_count * best_parallel_ms([](size_t, size_t parts) {
           volatile float kept = 0.5F;
           kept = multiply_and_add(timed_count / parts, kept);
         });
}

}  // namespace bench
