#include "ray/faults.h"

#include <cinttypes>

#include "base/abi/inspection.h"
#include "base/diagnostics/log.h"
#include "base/diagnostics/reports.h"
#include "base/settings.h"

namespace tuff::ray {

std::string describe(Fault fault, uint64_t value) {
  const auto structure = [&](const char* what) {
    return base::format_text("the acceleration structure at 0x%" PRIx64 " %s", value, what);
  };
  const auto record = [&](const char* table, bool is_outside) {
    return base::format_text("%s record %" PRIu64 " %s", table, value,
                             is_outside ? "lies outside its shader binding table"
                                        : "holds no handle of a group of that kind in the bound pipeline");
  };
  switch (fault) {
    case Fault::none:
      break;
    case Fault::no_allocation:
      return structure("is in no allocation: the address is wrong, or its memory has been freed");
    case Fault::not_built:
      return structure("has not been built");
    case Fault::destroyed:
      return structure("has been destroyed");
    case Fault::damaged:
      return structure("is damaged");
    case Fault::not_top_level:
      return structure("is of the bottom level, but a ray must start in a top-level one");
    case Fault::not_bottom_level:
      return structure("is of the top level, but an instance must name a bottom-level one");
    case Fault::not_finite:
      return "a ray has a NaN, or an infinity in its origin or direction";
    case Fault::hit_record_outside:
    case Fault::hit_record_unknown:
      return record("hit", fault == Fault::hit_record_outside);
    case Fault::miss_record_outside:
    case Fault::miss_record_unknown:
      return record("miss", fault == Fault::miss_record_outside);
    case Fault::callable_record_outside:
    case Fault::callable_record_unknown:
      return record("callable", fault == Fault::callable_record_outside);
    case Fault::too_deep:
      return base::format_text("a ray is traced past the pipeline's recursion depth of %" PRIu64, value);
    case Fault::calls_too_deep:
      return base::format_text("shader calls are nested more than %" PRIu64 " deep", value);
  }
  return "";
}

void report_fault(const base::Invocation& invocation, const base::RayCall& call, uint32_t lane, Fault fault,
                  uint64_t value) {
  using base::InspectCall;
  if (invocation.tables->live_structures == nullptr) return;
  constexpr uint32_t word_count = 3;
  struct {
    InspectCall call;
    std::array<InspectCall::Row, InspectCall::first_own_row + word_count> rows;
  } inspection{{base::Inspection::bad_ray, call.word_offset, 0, uint64_t{1} << lane, word_count}};
  inspection.rows[InspectCall::first_own_row][lane] = static_cast<uint32_t>(fault);
  inspection.rows[InspectCall::first_own_row + 1][lane] = static_cast<uint32_t>(value);
  inspection.rows[InspectCall::first_own_row + 2][lane] = static_cast<uint32_t>(value >> 32);
  invocation.tables->inspect(&invocation, &inspection.call);
}

void report_command_fault(const char* command, const std::string& text) {
  if (base::settings().checks) {
    base::report({"Tuff-check", command + (": " + text), true, "undefined-operation"});
  } else {
    base::log(base::LogLevel::warning, "%s: %s", command, text.c_str());
  }
}

}  // namespace tuff::ray
