#include "check/shaders/inspector.h"

#include <bit>
#include <utility>

#include "base/abi/image_abi.h"
#include "base/abi/ray_abi.h"
#include "base/values/poison.h"
#include "check/checker.h"
#include "check/graphics/pixel_story.h"
#include "check/memory/regions.h"
#include "check/order/stages.h"
#include "check/shaders/faults.h"
#include "check/work.h"
#include "cmdbuf/inspect/shader_printf.h"

namespace tuff::check {
namespace {

using base::Inspection;
namespace access_flag = base::access_flag;

WorkgroupHistory& own_history() {
  thread_local WorkgroupHistory history;
  return history;
}

// False once the work has had its share. Fewer and fewer of its invocations are followed on the way there.
bool spend(Work& work, uint64_t lanes) {
  if (work.followed.load(std::memory_order_relaxed) > 4 * work.budget) return false;
  const int64_t over = (work.followed += std::popcount(lanes)) - work.budget;
  if (over <= 0) return true;
  const int64_t bits = over > 3 * work.budget ? 32 : std::min<int64_t>(2 + 2 * (over * 8 / work.budget), 31);
  std::atomic_ref(work.bindings.unfollowed_bits).store(UINT32_MAX >> (32 - bits), std::memory_order_relaxed);
  return true;
}

Actor actor_of(const ShaderEvent& event, uint32_t lane) {
  const base::Invocation& invocation = event.invocation;
  const base::ShaderInfo& info = invocation.program->info;
  if (has_workgroups(info.stage)) {
    const auto [x, y, z] = invocation.workgroup_id;
    return {x + invocation.workgroup_count[0] * (y + invocation.workgroup_count[1] * z),
            static_cast<uint32_t>(own_history().phase(invocation.call_index)),
            static_cast<uint16_t>(invocation.call_index * info.lanes_per_call + lane),
            static_cast<uint16_t>(own_history().subgroup_phase(invocation.call_index))};
  }
  if (is_ray_stage(info.stage)) {
    const auto& id = reinterpret_cast<const base::RayRows*>(invocation.inputs)->launch_id;
    return {id[0].lane[lane] +
            invocation.workgroup_count[0] * (id[1].lane[lane] + invocation.workgroup_count[1] * id[2].lane[lane])};
  }
  if (info.stage == base::Stage::fragment)
    return {static_cast<uint32_t>(event.pixel(0, lane) | event.pixel(1, lane) << 16)};
  if (info.stage != base::Stage::vertex) return {};
  return {invocation.inputs[base::slot::vertex_index].lane[lane], 0,
          static_cast<uint16_t>(invocation.inputs[base::slot::instance_index].lane[lane])};
}

Use use_of(const ShaderEvent& event, uint32_t flags, Accesses read_access) {
  const bool writes = (flags & access_flag::writes) != 0;
  const bool is_atomic = (flags & access_flag::is_atomic) != 0;
  const bool reads = !writes || is_atomic;
  return {.command = event.work->command,
          .stage = stage_of(event.invocation.program->info.stage),
          .access = (reads ? read_access : 0) | (writes ? VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT : 0),
          .reads = reads,
          .writes = writes,
          .shader = event.shader.shared_from_this(),
          .word_offset = event.call.word_offset,
          .is_atomic = is_atomic,
          .may_be_ordered = (flags & access_flag::may_be_ordered) != 0,
          .may_be_coherent = (flags & access_flag::may_be_coherent) != 0};
}

// `find(lane)` gives the bytes. Neighbours that read the same ones count as two.
template <class Find>
void touch_lanes(const ShaderEvent& event, uint64_t lanes, const Use& use, uint32_t flags, uint32_t value_word,
                 const Find& find) {
  const Checker::Locked locked = event.checker.lock();
  const uint32_t number = locked.shadow.intern(use);
  const std::byte* last = nullptr;
  uint32_t repeats = 0;
  for (; lanes != 0; lanes &= lanes - 1) {
    const auto lane = static_cast<uint32_t>(std::countr_zero(lanes));
    const Bytes bytes = find(lane);
    repeats = std::exchange(last, bytes.data()) == bytes.data() ? repeats + 1 : 0;
    if (bytes.empty() || (repeats > 1 && !use.writes)) continue;
    const bool has_value = (flags & access_flag::has_value) != 0;
    locked.shadow.touch_words(number, bytes, actor_of(event, lane),
                              has_value ? std::optional(event.call.word(value_word, lane)) : std::nullopt);
  }
}

void follow_buffer_access(const ShaderEvent& event) {
  constexpr uint32_t flags_word = 6;
  const base::InspectCall& call = event.call;
  uint64_t outside = 0;
  for (uint64_t lanes = event.lanes; lanes != 0; lanes &= lanes - 1) {
    if ((call.word(flags_word, std::countr_zero(lanes)) & access_flag::is_outside) != 0) outside |= lanes & (0 - lanes);
  }
  if (outside != 0) report_fault(event, outside);
  const uint64_t inside = event.live_lanes() & ~outside;
  if (inside == 0 || event.work == nullptr || !spend(*event.work, inside)) return;

  const auto find = [&](uint32_t lane) -> Bytes {
    const base::AddressEntry rest = base::resolve_address(
        event.checker.tables().addresses, call.wide_word(0, lane) + static_cast<int32_t>(call.word(2, lane)));
    return {rest.base, std::min<uint64_t>(rest.size_bytes, call.word(3, lane))};
  };
  const auto first = static_cast<uint32_t>(std::countr_zero(inside));
  if (const auto fate = event.checker.objects().fate_of_buffer_at(find(first).data()))
    return report_at(event, inside, rule::lifetime, *fate + ", but the shader uses it" + event.subject());
  const uint32_t flags = call.word(flags_word, first);
  const bool is_uniform = (flags & access_flag::is_uniform_buffer) != 0;
  touch_lanes(event, inside,
              use_of(event, flags, is_uniform ? VK_ACCESS_2_UNIFORM_READ_BIT : VK_ACCESS_2_SHADER_STORAGE_READ_BIT),
              flags, 7, find);
}

void follow_image_access(const ShaderEvent& event) {
  auto& answers = event.invocation.answers.lanes;
  answers.fill(0);
  const uint64_t lanes = event.live_lanes();
  if (lanes == 0 || event.work == nullptr || !spend(*event.work, lanes)) return;
  const auto first = static_cast<uint32_t>(std::countr_zero(lanes));
  const uint32_t flags = event.call.word(base::image_word::flags, first);
  const auto options = std::bit_cast<base::ImageOptions>(event.call.wide_word(base::image_word::options, first));
  const uint32_t sampler = event.call.word(base::image_word::sampler, first) % base::table_size;
  if ((flags & access_flag::is_filtered) != 0 && event.checker.tables().samplers[sampler] == nullptr) {
    if (const auto fate = event.checker.objects().fate_of_sampler(sampler))
      return report_at(event, lanes, rule::lifetime, *fate + ", but the shader uses it");
  }
  // A fetch may be from either kind of image.
  Accesses reading = VK_ACCESS_2_SHADER_SAMPLED_READ_BIT;
  if ((flags & access_flag::is_filtered) == 0) reading |= VK_ACCESS_2_SHADER_STORAGE_READ_BIT;
  if (options.dim == base::ImageDim::attachment) reading |= VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT;
  touch_lanes(event, lanes, use_of(event, flags, reading), flags, base::image_word::value, [&](uint32_t lane) {
    const Bytes texel = find_texel(event.checker.tables(), event.call, lane);
    answers[lane] = !texel.empty() && base::is_poison(texel.data()) && base::is_poison(&texel.back()) ? 1 : 0;
    return texel;
  });
}

void follow_workgroup(const ShaderEvent& event) {
  const bool is_access = event.call.kind >= Inspection::shared_read;
  if (is_access && event.work != nullptr && !spend(*event.work, event.lanes)) return;
  if (const std::optional<WorkgroupFault> fault = own_history().follow(event.invocation, event.call))
    report_fault(event, *fault);
}

__attribute__((noinline)) void take_call(const base::Invocation* invocation, const base::InspectCall* call) noexcept
    try {
  if (call->kind == Inspection::print) return cmdbuf::print_for_shader(invocation, call);
  const ShaderEvent event{*static_cast<Checker*>(invocation->tables->inspector), *invocation,           *call,
                          shader_store::Shader::owning(*invocation->program),    Work::of(*invocation), call->lanes};
  if (call->kind >= Inspection::call_starts) return follow_workgroup(event);
  if (call->kind == Inspection::buffer_access) return follow_buffer_access(event);
  if (call->kind == Inspection::image_access) return follow_image_access(event);
  if (call->kind != Inspection::assignment) return report_fault(event, event.lanes);
  if (event.work != nullptr && event.work->fragments && event.live_lanes() != 0)
    tell_of_assignment(*event.work->command, event.shader, *call, std::countr_zero(event.live_lanes()));
} catch (const std::exception&) {
  return;  // No exception can pass through a shader, and without memory there can be no report.
}

}  // namespace

void inspect_shader(const base::Invocation* invocation, const base::InspectCall* call) noexcept {
  if (call->kind != Inspection::barrier || !own_history().joins_open_barrier(invocation->call_index, *call))
    take_call(invocation, call);
}

}  // namespace tuff::check
