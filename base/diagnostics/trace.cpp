#include "base/diagnostics/trace.h"

#include <array>
#include <bit>
#include <chrono>
#include <mutex>
#include <set>

#include "base/platform/files.h"
#include "base/platform/process.h"
#include "base/settings.h"

namespace tuff::base {
namespace {

// The length of the character at the front of `text`, or zero if it is not valid UTF-8.
size_t utf8_length(std::string_view text) {
  const auto first = static_cast<uint8_t>(text[0]);
  const auto length = static_cast<size_t>(std::countl_one(first));
  if (length == 0) return 1;
  if (length < 2 || length > 4 || length > text.size()) return 0;
  uint32_t code = first & (0x7FU >> length);
  for (const char byte : text.substr(1, length - 1)) {
    if ((byte & 0xC0) != 0x80) return 0;
    code = code << 6 | (byte & 0x3F);
  }
  constexpr std::array<uint32_t, 5> lowest = {0, 0, 0x80, 0x800, 0x10000};
  return code >= lowest[length] && code <= 0x10FFFF && code >> 11 != 0xD800 >> 11 ? length : 0;
}

class TraceFile {
 public:
  TraceFile() : path_(settings().trace_file) {
    if (const size_t mark = path_.find("%p"); mark != std::string::npos)
      path_.replace(mark, 2, std::to_string(process_));
    file_ = File::create(path_);
    if (!file_) give_up();
    waiting_ = format_text(R"([{"ph":"M","name":"process_name","pid":%d,"args":{"name":"Tuff"}})", process_);
  }

  void add(std::string_view name, const char* category, uint64_t start_ns, const TraceDetails& details) {
    constexpr size_t most_waiting_bytes = size_t{1} << 20;
    constexpr int above_thread_ids = 1 << 23;
    const uint64_t end_ns = trace_clock_ns();
    const int thread =
        details.label_track != 0 ? above_thread_ids + static_cast<int>(details.label_track) : thread_id();
    const std::string event = format_text(
        ",\n{\"ph\":\"X\",\"name\":%s,\"cat\":\"%s\",\"pid\":%d,\"tid\":%d,\"ts\":%s,\"dur\":%s,\"args\":{%s}}",
        json_string(name).c_str(), category, process_, thread, microseconds(start_ns - origin_ns).c_str(),
        microseconds(end_ns - start_ns).c_str(), details.arguments.c_str());
    const std::lock_guard lock(mutex_);
    if (named_threads_.insert(thread).second) name_thread(thread, details.label_track != 0);
    waiting_ += event;
    if (waiting_.size() > most_waiting_bytes) write_waiting();
  }

  void flush() {
    const std::lock_guard lock(mutex_);
    write_waiting();
  }

  static inline const uint64_t origin_ns = trace_clock_ns();

 private:
  // With integers, because the host's locale decides how printf writes a fraction.
  static std::string microseconds(uint64_t ns) {
    return format_text("%llu.%03u", static_cast<unsigned long long>(ns / 1000), static_cast<unsigned>(ns % 1000));
  }

  void name_thread(int thread, bool holds_labels) {
    waiting_ += format_text(",\n{\"ph\":\"M\",\"name\":\"thread_name\",\"pid\":%d,\"tid\":%d,\"args\":{\"name\":%s}}",
                            process_, thread, json_string(holds_labels ? "tuff-queue labels" : thread_name()).c_str());
  }

  // The next write starts on top of the closing bracket.
  void write_waiting() {
    const size_t event_bytes = waiting_.size();
    waiting_ += "]\n";
    const bool is_own = file_ && process_id() == process_;
    if (is_own && !file_.write_at(end_, std::as_bytes(std::span(waiting_)))) give_up();
    end_ += event_bytes;
    waiting_.clear();
  }

  void give_up() {
    log(LogLevel::warning, "TUFF_TRACE: cannot write %s: %s", path_.c_str(), last_system_error().c_str());
    file_ = File();
  }

  std::mutex mutex_;
  std::string path_, waiting_;
  int process_ = process_id();
  File file_;
  uint64_t end_ = 0;
  std::set<int> named_threads_;
};

TraceFile& trace_file() {
  static TraceFile& file = *new TraceFile;  // Never destroyed: a queue may outlive the static objects.
  return file;
}

template <class Use>
void with_trace_file(const Use& use) noexcept {
  try {
    use(trace_file());
  } catch (const std::exception&) {
    return;  // A gap in the trace is better than a lost device.
  }
}

}  // namespace

bool is_tracing() {
  static const bool tracing = !settings().trace_file.empty();
  return tracing;
}

uint64_t trace_clock_ns() {
  return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

void trace(std::string_view name, const char* category, uint64_t start_ns, const TraceDetails& details) noexcept {
  with_trace_file([&](TraceFile& file) { file.add(name, category, start_ns, details); });
}

void flush_trace() noexcept {
  if (is_tracing()) with_trace_file([](TraceFile& file) { file.flush(); });
}

std::string json_string(std::string_view text) {
  std::string quoted = "\"";
  while (!text.empty()) {
    const size_t length = utf8_length(text);
    const auto first = static_cast<uint8_t>(text[0]);
    if (length == 0 || first < 0x20 || first == '"' || first == '\\') {
      quoted += format_text("\\u%04x", length == 0 ? 0xFFFD : first);
    } else {
      quoted += text.substr(0, length);
    }
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return quoted + '"';
}

}  // namespace tuff::base
