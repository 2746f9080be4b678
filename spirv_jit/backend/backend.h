// LLVM's part: LLVM IR in, a self-contained and position-independent image out.
#pragma once

#include <llvm-c/Types.h>

#include <cstddef>
#include <functional>
#include <string>
#include <unordered_map>
#include <vector>

#include "spirv_jit/compile.h"

namespace tuff::spirv_jit::backend {

struct MachineCode {
  std::vector<std::byte> image;
  std::unordered_map<std::string, uint64_t> frame_bytes;  // By the name of the function.
};

// An entry that calls the first of these, with a count and the most that it can be, is run from there on for each index
// below that count, which the call gives. No index goes past a barrier until each has reached one or has returned. A
// yield lets the others run.
inline constexpr const char* for_each_call_marker = "tuff.for_each_call";
inline constexpr const char* barrier_marker = "tuff.barrier";
inline constexpr const char* yield_marker = "tuff.yield";
// A yield with code between its halves that runs once, for all the indices that have got there. The first half gives a
// bit for each. That code is one block, and uses no other value from after the entry's first marker.
inline constexpr const char* join_marker = "tuff.join";
inline constexpr const char* part_marker = "tuff.part";
// Calls its first argument with the other two, all pointers. That is slow, but the code around it keeps its registers.
inline constexpr const char* rare_call_marker = "tuff.rare_call";

// `fill` adds the functions to an empty module, the entry first. LLVM starts on the first call. Throws a Refusal.
MachineCode generate(base::CpuLevel level, bool has_checks, const std::function<void(LLVMModuleRef)>& fill,
                     Listings* listings);

// The passes that are to be left out of LLVM's pipeline but are not in it. A new LLVM may have renamed them.
std::vector<std::string_view> unknown_skipped_passes(base::CpuLevel level);

}  // namespace tuff::spirv_jit::backend
