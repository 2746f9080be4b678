// Puts a shader's faults into words.
#pragma once

#include <bit>

#include "check/checker.h"
#include "check/shaders/workgroup_history.h"
#include "check/work.h"

namespace tuff::check {

struct ShaderEvent {
  Checker& checker;
  const base::Invocation& invocation;
  const base::InspectCall& call;
  const shader_store::Shader& shader;
  Work* work;  // Null for a shader that runs outside any command.
  uint64_t lanes;

  // Without the helpers of a fragment shader, which have no effect.
  [[nodiscard]] uint64_t live_lanes() const {
    return invocation.program->info.stage == base::Stage::fragment ? lanes & invocation.live_lanes : lanes;
  }
  [[nodiscard]] int pixel(uint32_t axis, uint32_t lane) const {
    return static_cast<int>(std::bit_cast<float>(call.row(axis)[lane]));
  }
  // Such as: in "lights".
  [[nodiscard]] std::string subject() const;
};

void report_at(const ShaderEvent& event, uint64_t lanes, const char* rule, const std::string& what);
// Unless it turns out to be harmless.
void report_fault(const ShaderEvent& event, uint64_t lanes);
void report_fault(const ShaderEvent& event, const WorkgroupFault& fault);

}  // namespace tuff::check
