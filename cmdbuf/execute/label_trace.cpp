#include "cmdbuf/execute/label_trace.h"

namespace tuff::cmdbuf {
namespace {

std::atomic<uint32_t> last_label_track = 0;  // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

}  // namespace

LabelTrace::LabelTrace(base::JobGraph& jobs) : jobs_(jobs), track_(++last_label_track) {}

void LabelTrace::begin(const char* text) {
  jobs_.after_all("label", [this] { start_times_ns_.push_back(base::trace_clock_ns()); });
  jobs_.trace().set_label(open_labels_.emplace_back(text));
}

void LabelTrace::end() {
  if (open_labels_.empty()) return;
  jobs_.after_all("label", [this, text = open_labels_.back()] {
    base::trace(text, "label", start_times_ns_.back(), {.label_track = track_});
    start_times_ns_.pop_back();
  });
  open_labels_.pop_back();
  jobs_.trace().set_label(open_labels_.empty() ? "" : open_labels_.back());
}

std::string LabelTrace::labelled(const char* work) const {
  return open_labels_.empty() ? work : work + (": " + open_labels_.back());
}

}  // namespace tuff::cmdbuf
