#include "check/shaders/faults.h"

#include <cinttypes>
#include <cmath>

#include "base/abi/ray_abi.h"
#include "base/diagnostics/log.h"
#include "ray/faults.h"
#include "texel/view.h"

namespace tuff::check {
namespace {

using base::format_text;
using base::Inspection;
using base::Sink;
using Cause = base::Taint::Cause;

struct Fault {
  const char* rule;
  std::string what;
};

std::string describe_workgroup(const base::Invocation& invocation) {
  const auto [x, y, z] = invocation.workgroup_id;
  return format_text("workgroup (%u, %u, %u)", x, y, z);
}

std::string describe_invocation(const ShaderEvent& event, uint32_t lane) {
  const base::Invocation& invocation = event.invocation;
  const base::ShaderInfo& info = invocation.program->info;
  const auto input = [&](uint32_t slot) { return invocation.inputs[slot].lane[lane]; };
  const uint32_t local_index = invocation.call_index * info.lanes_per_call + lane;
  if (is_ray_stage(info.stage)) {
    const auto& id = reinterpret_cast<const base::RayRows*>(invocation.inputs)->launch_id;
    return format_text("launch ID (%u, %u, %u)", id[0].lane[lane], id[1].lane[lane], id[2].lane[lane]);
  }
  switch (info.stage) {
    case base::Stage::vertex:
      return format_text("vertex %u of instance %u", input(base::slot::vertex_index),
                         input(base::slot::instance_index));
    case base::Stage::tessellation_control:
      return format_text("invocation %u of patch %u", local_index, invocation.patch_id);
    case base::Stage::tessellation_evaluation:
      return format_text("patch %u", invocation.patch_id);
    case base::Stage::geometry:
      return format_text("invocation %u of primitive %u", input(base::slot::invocation_id),
                         input(base::slot::primitive_id));
    case base::Stage::fragment:
      return format_text("pixel (%d, %d)", event.pixel(0, lane), event.pixel(1, lane));
    default:
      return format_text("invocation %u of %s", local_index, describe_workgroup(invocation).c_str());
  }
}

Finding finding_at(const ShaderEvent& event, uint32_t word_offset, const std::string& who, const Fault& fault) {
  const std::string place = event.shader.locate(word_offset);
  const std::string command = event.work != nullptr ? "; in " + event.work->command->describe() : "";
  return {fault.rule,
          format_text("%s: %s, %s: %s%s", place.c_str(), event.shader.describe().c_str(), who.c_str(),
                      fault.what.c_str(), command.c_str()),
          place};
}

std::string describe_output(uint32_t slot) {
  if (slot == base::slot::fragment_depth) return "the depth";
  const bool is_position = slot >= base::slot::position;
  return format_text("%s.%c", is_position ? "the position" : format_text("colour %u", slot / 4).c_str(),
                     (is_position ? "xyzw" : "rgba")[slot % 4]);
}

// The variable and the address where this thread's shader last loaded poison, which names the buffer for a report.
std::pair<uint32_t, uint64_t>& last_unwritten_read() {
  thread_local std::pair<uint32_t, uint64_t> last;
  return last;
}

Fault describe_origin(const ShaderEvent& event, base::Taint taint) {
  const shader_store::Shader& shader = event.shader;
  if (taint.cause < Cause::unwritten_texel) {
    const char* what = taint.cause == Cause::divergent_derivative ? "a derivative taken in divergent control flow"
                       : taint.cause == Cause::absent_lane        ? "a value read from an absent lane"
                       : taint.cause == Cause::division_by_zero   ? "the result of an integer division by zero"
                                                                  : "an undefined value";
    return {rule::undefined, format_text("%s at %s", what, shader.locate(taint.origin).c_str())};
  }
  const std::string variable = taint.origin != 0 ? shader.describe_variable(taint.origin) : "";
  const char* what = taint.cause == Cause::unwritten_texel    ? "an uninitialised texel"
                     : taint.cause == Cause::unwritten_memory ? "uninitialised memory"
                     : taint.cause == Cause::unwritten_input
                         ? "an uninitialised input, which the stage before did not write,"
                         : "an uninitialised value";
  const auto [subject, address] = last_unwritten_read();
  const std::string buffer =
      taint.cause == Cause::unwritten_memory && subject == taint.origin
          ? event.checker.objects().name_at(base::resolve_address(event.checker.tables().addresses, address).base)
          : "";
  return {rule::uninitialised,
          what + (buffer.empty() ? "" : " of buffer" + buffer) + (variable.empty() ? "" : " from " + variable)};
}

Fault describe_undefined(const ShaderEvent& event, uint32_t lane) {
  Fault fault = describe_origin(event, std::bit_cast<base::Taint>(event.call.word(0, lane)));
  constexpr std::array effects = {" decides a branch", " is used as an index", " is stored", " is written to an image",
                                  " goes into an atomic operation"};
  const uint32_t sink = event.call.word(1, lane);
  fault.what += sink < effects.size() ? effects[sink] + event.subject()
                                      : " is written to " + describe_output(event.call.word(2, lane));
  return fault;
}

Fault describe_not_finite(const ShaderEvent& event, uint32_t lane) {
  const auto taint = std::bit_cast<base::Taint>(event.call.word(2, lane));
  const std::string birth =
      taint.cause == Cause::not_finite ? ", and was born at " + event.shader.locate(taint.origin) : "";
  return {rule::not_finite,
          format_text("%s is written to %s%s",
                      std::isnan(std::bit_cast<float>(event.call.word(0, lane))) ? "a NaN" : "an infinity",
                      describe_output(event.call.word(1, lane)).c_str(), birth.c_str())};
}

Fault describe_access(const ShaderEvent& event, uint32_t lane) {
  const base::InspectCall& call = event.call;
  const base::DeviceTables& tables = event.checker.tables();
  Objects& objects = event.checker.objects();
  const auto word = [&](uint32_t index) { return call.word(index, lane); };
  const std::string subject = event.subject();
  Fault null{rule::undefined,
             call.subject != 0 ? "a null or never-written descriptor" + subject : "a null descriptor or pointer"};
  const auto lost = [&](const std::string& fate) {
    return Fault{rule::lifetime, fate + ", but the shader uses it" + subject};
  };
  if (call.kind == Inspection::missing_image) {
    const std::optional<std::string> fate = objects.fate_of_view(word(0));
    return fate ? lost(*fate) : null;
  }
  const uint64_t address = call.wide_word(0, lane);
  const std::byte* memory = base::resolve_address(tables.addresses, address).base;
  if (const auto fate = memory == nullptr ? objects.fate_of_address(address) : std::nullopt) return lost(*fate);
  if (call.kind == Inspection::outside_image && address != 0) {
    return {rule::out_of_bounds, format_text("out of bounds%s: texel %d, but texel buffer%s has %u", subject.c_str(),
                                             word(3), objects.name_at(memory).c_str(), word(6))};
  }
  if (call.kind == Inspection::outside_image) {
    const auto* view = static_cast<const texel::ImageView*>(tables.image_views[word(2) % base::table_size]);
    return {rule::out_of_bounds,
            format_text("out of bounds%s: texel (%d, %d, %d), but image%s is %u x %u x %u there", subject.c_str(),
                        word(3), word(4), word(5),
                        objects.name_at(view != nullptr ? view->state().planes[0].texels : nullptr).c_str(), word(6),
                        std::max(word(7), 1U), std::max(word(8), 1U))};
  }
  if (address == 0) return null;
  if (memory == nullptr)
    return {rule::out_of_bounds, format_text("address 0x%" PRIx64 "%s is in no allocation", address, subject.c_str())};
  return {rule::out_of_bounds,
          format_text("out of bounds%s: index %d reaches %u bytes at offset %u, but buffer%s has %u", subject.c_str(),
                      word(5), word(3), word(2), objects.name_at(memory).c_str(), word(4))};
}

Fault describe_fault(const ShaderEvent& event, uint32_t lane) {
  const base::InspectCall& call = event.call;
  switch (call.kind) {
    case Inspection::bad_ray:
      return {rule::undefined, describe(static_cast<ray::Fault>(call.word(0, lane)), call.wide_word(1, lane))};
    case Inspection::outside_array:
      return {rule::out_of_bounds, format_text("out of bounds%s: index %d, but the length is %u",
                                               event.subject().c_str(), call.word(0, lane), call.word(1, lane))};
    case Inspection::not_finite:
      return describe_not_finite(event, lane);
    case Inspection::undefined_value:
      return describe_undefined(event, lane);
    default:
      return describe_access(event, lane);
  }
}

bool is_output_used(const ShaderEvent& event, uint32_t slot) {
  if (event.work == nullptr) return true;
  const Work& work = *event.work;
  if (event.invocation.program->info.stage != base::Stage::fragment)
    return work.rasterises && &work.programs.last() == event.invocation.program;
  return slot == base::slot::fragment_depth ? work.uses_depth : slot < 32 && (work.used_output_slots >> slot & 1) != 0;
}

// The lanes where it matters, and is not told by another report.
uint64_t harmful_lanes(const ShaderEvent& event, uint64_t lanes) {
  const auto word = [&](uint32_t index) { return event.call.word(index, std::countr_zero(lanes)); };
  switch (event.call.kind) {
    case Inspection::undefined_value:
      if (static_cast<Sink>(word(1)) == Sink::output && !is_output_used(event, word(2))) return 0;
      return lanes & event.live_lanes();
    case Inspection::not_finite:
      return word(2) >= base::least_undefined_taint || !is_output_used(event, word(1)) ? 0 : lanes & event.live_lanes();
    case Inspection::unwritten_read:
      last_unwritten_read() = {event.call.subject, event.call.wide_word(0, std::countr_zero(lanes))};
      return 0;
    case Inspection::outside_image:
      return (word(0) | word(1)) == 0 && event.checker.tables().image_views[word(2) % base::table_size] == nullptr
                 ? 0
                 : lanes;
    default:
      return lanes;
  }
}

}  // namespace

std::string ShaderEvent::subject() const {
  const std::string variable = call.subject != 0 ? shader.describe_variable(call.subject) : "";
  return variable.empty() ? "" : " in " + variable;
}

void report_at(const ShaderEvent& event, uint64_t lanes, const char* rule, const std::string& what) {
  event.checker.findings().add(
      {site_of(event.shader, event.call.word_offset), 0, site_of(rule)},
      [&] {
        return finding_at(event, event.call.word_offset, describe_invocation(event, std::countr_zero(lanes)),
                          {rule, what});
      },
      std::popcount(lanes));
}

void report_fault(const ShaderEvent& event, uint64_t lanes) {
  lanes = harmful_lanes(event, lanes);
  if (lanes == 0) return;
  const auto lane = static_cast<uint32_t>(std::countr_zero(lanes));
  // One undefined value may reach many places, and the first of them tells of it.
  const bool is_undefined = event.call.kind == Inspection::undefined_value;
  const Site site = {site_of(event.shader, is_undefined ? 0 : event.call.word_offset),
                     is_undefined ? event.call.word(0, lane) : 0, static_cast<uint64_t>(event.call.kind)};
  event.checker.findings().add(
      site,
      [&] {
        return finding_at(event, event.call.word_offset, describe_invocation(event, lane), describe_fault(event, lane));
      },
      std::popcount(lanes));
}

void report_fault(const ShaderEvent& event, const WorkgroupFault& fault) {
  const auto describe = [&]() -> Fault {
    if (!fault.is_race) {
      return {rule::undefined, format_text("only %u of %u invocations reach a barrier", fault.invocation,
                                           event.shader.program().info.workgroup_invocations())};
    }
    const auto verb = [](bool writes) { return writes ? "writes" : "reads"; };
    return {
        rule::race,
        format_text(
            "a race%s: invocation %u %s byte %u of shared memory, which invocation %u %s at %s with no barrier between",
            event.subject().c_str(), fault.invocation, verb(fault.writes), fault.offset_bytes, fault.other_invocation,
            verb(fault.other_writes), event.shader.locate(fault.other_word_offset).c_str())};
  };
  event.checker.findings().add(
      {site_of(event.shader, fault.word_offset), 0, static_cast<uint64_t>(Inspection::barrier)},
      [&] { return finding_at(event, fault.word_offset, describe_workgroup(event.invocation), describe()); });
}

}  // namespace tuff::check
