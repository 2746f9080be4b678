#include "cmdbuf/inspect/inspector.h"

#include <bit>
#include <cinttypes>
#include <cmath>

#include "base/diagnostics/log.h"
#include "base/diagnostics/reports.h"
#include "cmdbuf/inspect/shader_printf.h"
#include "ray/faults.h"
#include "texel/view.h"

namespace tuff::cmdbuf {
namespace {

using base::format_text;
using base::InspectCall;
using base::Inspection;

std::string describe_workgroup(const base::Invocation& invocation) {
  const auto [x, y, z] = invocation.workgroup_id;
  return format_text("workgroup (%u, %u, %u)", x, y, z);
}

std::string describe_invocation(const base::Invocation& invocation, const InspectCall& call, uint32_t lane) {
  const base::ShaderInfo& info = invocation.program->info;
  const auto input = [&](uint32_t slot) { return invocation.inputs[slot].lane[lane]; };
  const auto pixel = [&](uint32_t axis) { return static_cast<int>(std::bit_cast<float>(call.row(axis)[lane])); };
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
      return format_text("pixel (%d, %d)", pixel(0), pixel(1));
    default:
      return format_text("invocation %u of %s", local_index, describe_workgroup(invocation).c_str());
  }
}

std::string describe_subject(const shader_store::Shader& shader, uint32_t id) {
  const std::string variable = id != 0 ? shader.describe_variable(id) : "";
  return variable.empty() ? "" : " in " + variable;
}

std::string describe_workgroup_fault(const shader_store::Shader& shader, const WorkgroupFault& fault,
                                     uint32_t subject) {
  if (!fault.is_race)
    return format_text("only %u of %u invocations reach a barrier", fault.invocation,
                       shader.program().info.workgroup_invocations());
  const auto verb = [](bool writes) { return writes ? "writes" : "reads"; };
  return format_text(
      "a race%s: invocation %u %s byte %u of shared memory, which invocation %u %s at %s with no barrier between",
      describe_subject(shader, subject).c_str(), fault.invocation, verb(fault.writes), fault.offset_bytes,
      fault.other_invocation, verb(fault.other_writes), shader.locate(fault.other_word_offset).c_str());
}

void report_fault(const shader_store::Shader& shader, uint32_t word_offset, const std::string& who,
                  const std::string& what) {
  base::report({"Tuff-check", format_text("%s: %s, %s: %s", shader.locate(word_offset).c_str(),
                                          shader.describe().c_str(), who.c_str(), what.c_str())});
}

void print(const shader_store::Shader& shader, const InspectCall& call) {
  std::string format = shader.string(call.subject);
  if (format.ends_with('\n')) format.pop_back();
  std::vector<uint64_t> values(call.word_count / 2);
  for (uint64_t lanes = call.lanes; lanes != 0; lanes &= lanes - 1) {
    for (uint32_t index = 0; index < values.size(); ++index)
      values[index] = call.wide_word(2 * index, std::countr_zero(lanes));
    base::report({"Tuff-printf", format_shader_printf(format, values), false});
  }
}

}  // namespace

Inspector::Inspector(base::DeviceTables& tables) : tables_(tables) {
  tables.inspector = this;
  tables.inspect = [](const base::Invocation* invocation, const InspectCall* call) {
    try {
      static_cast<Inspector*>(invocation->tables->inspector)->inspect(*invocation, *call);
    } catch (const std::exception&) {
      return;  // No exception can pass through a shader, and without memory there can be no report.
    }
  };
}

void Inspector::name(const void* resource, std::string name, Bytes bytes) {
  const std::lock_guard lock(mutex_);
  names_[resource] = {std::move(name), std::move(bytes)};
}

void Inspector::forget(const void* resource) {
  const std::lock_guard lock(mutex_);
  names_.erase(resource);
}

// Of the smallest named resource there, in quotes and with a space in front.
std::string Inspector::name_at(const std::byte* memory) {
  const std::lock_guard lock(mutex_);
  std::string found;
  size_t smallest = SIZE_MAX;
  for (const auto& [resource, entry] : names_) {
    const std::span<const std::byte> bytes = entry.second();
    if (memory == nullptr || memory < bytes.data() || memory >= bytes.data() + bytes.size() || bytes.size() >= smallest)
      continue;
    found = " \"" + entry.first + '"';
    smallest = bytes.size();
  }
  return found;
}

bool Inspector::is_new(const shader_store::Shader& shader, uint32_t word_offset, Inspection kind) {
  const std::lock_guard lock(mutex_);
  return reported_.emplace(shader.key(), word_offset, kind).second;
}

std::string Inspector::describe_fault(const shader_store::Shader& shader, const InspectCall& call, uint32_t lane) {
  const auto word = [&](uint32_t index) { return call.word(index, lane); };
  const auto memory = [&] { return base::resolve_address(tables_.addresses, call.wide_word(0, lane)).base; };
  const std::string subject = describe_subject(shader, call.subject);
  if (call.kind == Inspection::bad_ray) return describe(static_cast<ray::Fault>(word(0)), call.wide_word(1, lane));
  if (call.kind == Inspection::outside_array)
    return format_text("out of bounds%s: index %d, but the length is %u", subject.c_str(), word(0), word(1));
  if (call.kind == Inspection::not_finite) {
    const bool is_position = word(1) >= base::slot::position;
    return format_text("%s is written to %s.%c", std::isnan(std::bit_cast<float>(word(0))) ? "a NaN" : "an infinity",
                       is_position ? "the position" : format_text("colour %u", word(1) / 4).c_str(),
                       (is_position ? "xyzw" : "rgba")[word(1) % 4]);
  }
  if (call.kind == Inspection::outside_image) {
    const auto* view = static_cast<const texel::ImageView*>(tables_.image_views[word(2) % base::table_size]);
    if (call.wide_word(0, lane) != 0)
      return format_text("out of bounds%s: texel %d, but texel buffer%s has %u", subject.c_str(), word(3),
                         name_at(memory()).c_str(), word(6));
    return format_text("out of bounds%s: texel (%d, %d, %d), but image%s is %u x %u x %u there", subject.c_str(),
                       word(3), word(4), word(5),
                       name_at(view != nullptr ? view->state().planes[0].texels : nullptr).c_str(), word(6),
                       std::max(word(7), 1U), std::max(word(8), 1U));
  }
  if (call.kind == Inspection::null_image || call.wide_word(0, lane) == 0)
    return call.subject != 0 ? "a null or never-written descriptor" + subject : "a null descriptor or pointer";
  if (memory() == nullptr)
    return format_text("address 0x%" PRIx64 "%s is in no allocation", call.wide_word(0, lane), subject.c_str());
  return format_text("out of bounds%s: index %d reaches %u bytes at offset %u, but buffer%s has %u", subject.c_str(),
                     word(5), word(3), word(2), name_at(memory()).c_str(), word(4));
}

void Inspector::inspect(const base::Invocation& invocation, const InspectCall& call) {
  const shader_store::Shader& shader = shader_store::Shader::owning(*invocation.program);
  if (call.kind == Inspection::print) return print(shader, call);
  if (call.kind < Inspection::call_starts) {
    const auto lane = static_cast<uint32_t>(std::countr_zero(call.lanes));
    if (is_new(shader, call.word_offset, call.kind))
      report_fault(shader, call.word_offset, describe_invocation(invocation, call, lane),
                   describe_fault(shader, call, lane));
    return;
  }
  thread_local WorkgroupHistory history;
  const std::optional<WorkgroupFault> fault = history.follow(invocation, call);
  if (fault && is_new(shader, fault->word_offset, Inspection::barrier))
    report_fault(shader, fault->word_offset, describe_workgroup(invocation),
                 describe_workgroup_fault(shader, *fault, call.subject));
}

}  // namespace tuff::cmdbuf
