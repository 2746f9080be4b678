// What can be wrong with a ray or with what it meets. Each has a defined result, and checked mode names it.
#pragma once

#include <string>

#include "base/abi/ray_abi.h"

namespace tuff::ray {

enum class Fault : uint32_t {
  none,
  // These have a structure's address as their value.
  no_allocation,
  not_built,
  destroyed,
  damaged,
  not_top_level,
  not_bottom_level,

  not_finite,
  hit_record_outside,  // These six have the record's index.
  miss_record_outside,
  callable_record_outside,
  hit_record_unknown,
  miss_record_unknown,
  callable_record_unknown,
  too_deep,  // These two have the limit.
  calls_too_deep,
};

std::string describe(Fault fault, uint64_t value);

// Does nothing outside checked mode.
void report_fault(const base::Invocation& invocation, const base::RayCall& call, uint32_t lane, Fault fault,
                  uint64_t value = 0);

// For a fault of a command, which no shader has met: a report in checked mode, and otherwise a warning.
void report_command_fault(const char* command, const std::string& text);

}  // namespace tuff::ray
