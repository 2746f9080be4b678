#include "tests/spirv_jit/harness.h"

#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>
#include "base/abi/image_abi.h"

#include <algorithm>

#include "base/values/integer_math.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr size_t guard_bytes = 256;
constexpr std::byte guard_value{0xA5};

// One call of a workgroup, on a stack of its own so that it can stop at a barrier.
struct WorkgroupCall {
  base::Invocation invocation;
  base::ShaderEntry entry = nullptr;
  std::vector<std::byte> stack;
  ucontext_t own{};
  ucontext_t scheduler{};
  bool is_at_barrier = false;
  bool has_ended = false;
};

WorkgroupCall* starting_call = nullptr;

void start_call() {
  WorkgroupCall& call = *starting_call;
  call.entry(&call.invocation);
  call.has_ended = true;
}

void suspend_call(base::Invocation* invocation, bool is_barrier) {
  auto& call = *static_cast<WorkgroupCall*>(invocation->caller);
  call.is_at_barrier = is_barrier;
  swapcontext(&call.own, &call.scheduler);
}

}  // namespace

Spirv stage_glsl(const char* stage, const std::string& text) {
  std::string source = "#version 460\n";
  for (const char* extension :
       {"EXT_shader_explicit_arithmetic_types", "EXT_nonuniform_qualifier", "EXT_buffer_reference2",
        "EXT_scalar_block_layout", "EXT_demote_to_helper_invocation", "EXT_shader_atomic_int64",
        "EXT_shader_atomic_float", "KHR_shader_subgroup_arithmetic", "KHR_shader_subgroup_ballot",
        "KHR_shader_subgroup_shuffle", "KHR_shader_subgroup_clustered", "KHR_shader_subgroup_vote"}) {
    source += std::string("#extension GL_") + extension + " : enable\n";
  }
  return compile_glsl(stage, source + text);
}

Spirv compute_glsl(const std::string& text) { return stage_glsl("comp", text); }

std::vector<base::CpuLevel> target_levels() {
#if defined(__x86_64__)
  return {base::CpuLevel::v2, base::CpuLevel::v3, base::CpuLevel::v4};
#else
  return {base::CpuLevel::portable};
#endif
}

std::vector<base::CpuLevel> runnable_levels() {
  std::vector<base::CpuLevel> levels = target_levels();
  std::erase_if(levels, [](base::CpuLevel level) { return level > base::cpu_level(); });
  return levels;
}

Harness::Harness()
    : addresses_(base::address_slot_count * sizeof(base::AddressEntry)), zeros_(base::readable_slack_bytes) {
  request.stage = base::Stage::compute;
  request.entry_point = "main";
  request.cpu_level = base::cpu_level();
  tables.addresses = reinterpret_cast<base::AddressEntry*>(addresses_.data());
  tables.null_memory = zeros_.data();
  bindings.sets[0].base = reinterpret_cast<std::byte*>(descriptors_.data());
  bindings.sets[0].size_bytes = sizeof(descriptors_);
  constexpr uint32_t binding_bytes = descriptors_per_binding * sizeof(base::Descriptor);
  for (uint32_t binding = 0; binding < binding_count; ++binding) {
    layout.push_back({.binding = binding, .offset_bytes = binding * binding_bytes, .count = descriptors_per_binding});
  }
}

base::Descriptor& Harness::descriptor(uint32_t binding, uint32_t element) {
  return descriptors_.at(binding * descriptors_per_binding + element);
}

std::byte* Harness::bind_buffer(uint32_t binding, uint32_t element, size_t size_bytes) {
  const size_t page_bytes = sysconf(_SC_PAGESIZE);
  const size_t readable_bytes = base::align_up(size_bytes + guard_bytes, page_bytes);
  base::Pages pages(readable_bytes + page_bytes);
  pages.forbid(readable_bytes, page_bytes);
  std::byte* start = pages.data() + readable_bytes - size_bytes;
  std::fill_n(start - guard_bytes, guard_bytes, guard_value);
  allocations_.push_back({std::move(pages), start});
  const uint64_t slot = allocations_.size();
  reinterpret_cast<base::AddressEntry*>(addresses_.data())[slot] = {start, size_bytes};
  descriptor(binding, element).address = slot << base::address_offset_bits;
  descriptor(binding, element).range_bytes = size_bytes;
  return start;
}

void Harness::check_guards() const {
  for (const Allocation& allocation : allocations_)
    CHECK(std::count(allocation.start - guard_bytes, allocation.start, guard_value) == guard_bytes);
}

base::Result<spirv_jit::Compiled> Harness::compile(const Spirv& code) {
  spirv_jit::Request whole = request;
  whole.spirv = code;
  whole.bindings = layout;
  return spirv_jit::compile(whole);
}

void Harness::load(const Spirv& code) {
  const base::CpuLevel wanted = request.cpu_level;
  for (const base::CpuLevel level : compiles_all_levels ? target_levels() : std::vector{wanted}) {
    request.cpu_level = level;
    const base::Result<spirv_jit::Compiled> compiled = compile(code);
    if (!compiled) FAIL(base::cpu_level_name(level) << ": " << compiled.error().message);
    if (level != wanted) continue;
    info = compiled->info;
    code_ = base::Pages(compiled->code.size());
    std::ranges::copy(compiled->code, code_.data());
    REQUIRE(mprotect(code_.data(), code_.size_bytes(), PROT_READ | PROT_EXEC) == 0);
    __builtin___clear_cache(reinterpret_cast<char*>(code_.data()),
                            reinterpret_cast<char*>(code_.data() + code_.size_bytes()));
  }
  request.cpu_level = wanted;
}

void Harness::run_workgroup(uint32_t workgroup, uint32_t workgroups) {
  const auto [width, height, depth] = info.workgroup_size;
  const base::Pages shared(base::max_shared_memory_bytes + base::readable_slack_bytes);
  std::vector<WorkgroupCall> calls(
      info.runs_whole_workgroup ? 1 : base::divide_up(width * height * depth, info.lanes_per_call));
  for (WorkgroupCall& call : calls) {
    call.invocation = {.tables = &tables, .bindings = &bindings, .caller = &call};
    call.invocation.workgroup_id = {workgroup, 0, 0};
    call.invocation.workgroup_count = {workgroups, 1, 1};
    call.invocation.call_index = &call - calls.data();
    call.invocation.shared_memory = shared.data();
    if (info.switches_calls) {
      call.invocation.barrier = [](base::Invocation* invocation) { suspend_call(invocation, true); };
      call.invocation.yield = [](base::Invocation* invocation) { suspend_call(invocation, false); };
    }
    call.entry = entry();
    call.stack.resize(info.stack_bytes + 16384);
    getcontext(&call.own);
    call.own.uc_stack = {call.stack.data(), 0, call.stack.size()};
    call.own.uc_link = &call.scheduler;
    makecontext(&call.own, start_call, 0);
  }
  while (!std::ranges::all_of(calls, &WorkgroupCall::has_ended)) {
    const bool all_wait =
        std::ranges::all_of(calls, [](const WorkgroupCall& call) { return call.is_at_barrier || call.has_ended; });
    for (WorkgroupCall& call : calls) {
      if (call.has_ended || (call.is_at_barrier && !all_wait)) continue;
      starting_call = &call;
      swapcontext(&call.scheduler, &call.own);
    }
  }
}

void Harness::dispatch(const Spirv& code, uint32_t workgroups) {
  load(code);
  for (uint32_t workgroup = 0; workgroup < workgroups; ++workgroup) run_workgroup(workgroup, workgroups);
  check_guards();
}

uint32_t Harness::shade(uint32_t running_lanes, uint32_t live_lanes) {
  base::Invocation invocation{
      .tables = &tables, .bindings = &bindings, .running_lanes = running_lanes, .live_lanes = live_lanes};
  invocation.inputs = inputs.data();
  invocation.outputs = outputs.data();
  base::FragmentCalls calls{1, {running_lanes}, {live_lanes}};
  invocation.shared_outputs = &calls;
  entry()(&invocation);
  check_guards();
  return info.runs_whole_workgroup ? calls.live_lanes[0] : invocation.live_lanes;
}

}  // namespace tuff::test
