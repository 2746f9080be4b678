// Hands Tuff's reports to the application's debug-utils messengers, on the application's own thread.
#pragma once

#include "base/diagnostics/reports.h"

namespace tuff::icd {

void deliver_waiting_reports() noexcept;

inline void deliver_reports() noexcept {
  if (base::reports_are_waiting.load(std::memory_order_relaxed)) deliver_waiting_reports();
}

}  // namespace tuff::icd
