#include "check/command.h"

#include <cinttypes>

#include "base/diagnostics/log.h"

namespace tuff::check {

std::string Command::describe() const {
  if (queue == presentation_queue) return call;
  const std::string in_labels = labels ? ", in \"" + *labels + '"' : "";
  return base::format_text("%s (command %u of submission %" PRIu64 " on queue %u%s)", call, number, submission,
                           queue - 1, in_labels.c_str());
}

}  // namespace tuff::check
