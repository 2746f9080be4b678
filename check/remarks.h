// What checked mode records in a command list that the driver itself has no use for. All of it lies in the list's
// arena.
#pragma once

#include <variant>

#include "check/command.h"

namespace tuff::check {

struct Dependency {
  Stages source_stages = 0;
  Accesses source_accesses = 0;
  Stages target_stages = 0;
  Accesses target_accesses = 0;
  bool is_global = true;
  std::span<const Bytes> ranges;  // Otherwise its accesses are to these.
  bool changes_layout = false;
  bool forgets_contents = false;  // The old layout is UNDEFINED,
  bool may_poison = false;        // and nothing else gives the memory a meaning.
  // A render pass makes the change. What follows is judged by the pass's own dependencies, so it leaves no trace.
  bool starts_attachment = false;
};

struct Barrier {
  std::span<const Dependency> dependencies;
  std::span<const void* const> events;  // If there are any, what came before they were set is the first scope.
};
struct EventSet {
  const void* event;
  Stages stages;
};
struct SubpassStart {};
struct UnsetState {
  const char* call;  // That the next draw needed.
};

using Remark = std::variant<Barrier, EventSet, SubpassStart, UnsetState>;

}  // namespace tuff::check
