// Runs one workload on whichever driver the loader finds, and prints its measurements as one line of JSON.
#include <algorithm>
#include <chrono>
#include <cinttypes>
#include <cstdio>
#include <fstream>
#include <optional>
#include <stdexcept>

#include "bench/workload.h"
#include "examples/support/arguments.h"

namespace bench {
namespace {

// On Linux this is CLOCK_MONOTONIC, so the process that starts this one can subtract its own reading.
using Clock = std::chrono::steady_clock;
using Milliseconds = std::chrono::duration<double, std::milli>;

constexpr const char* usage = R"(usage: workloads NAME [options]
  --frames N        time at least N frames after the first (default 3)
  --milliseconds N  and go on until they have taken this long (default 0)
  --size WxH        replace the workload's size
  --picture FILE    save the result, as PNG or, for a name that ends in .ppm, as PPM
  --pipelines       use pipelines even where the driver has shader objects
  --list            describe the workloads, one line of JSON each
)";

struct Options {
  const Workload* workload = nullptr;
  uint32_t frames = 3;
  uint32_t milliseconds = 0;
  std::optional<VkExtent2D> extent;
  std::string picture;
  bool force_pipelines = false;
};

std::string json_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') quoted += '\\';
    quoted += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
  }
  return quoted + '"';
}

void list_workloads() {
  for (const Workload& workload : catalogue()) {
    constexpr std::array measures{"frame_time", "first_use", "first_frame", "warm_first_frame"};
    std::printf(
        "{\"name\": %s, \"set\": %s, \"kind\": %s, \"measure\": \"%s\", \"size\": \"%ux%u\", \"description\": %s}\n",
        json_string(workload.name).c_str(), json_string(workload.set).c_str(), json_string(workload.kind).c_str(),
        measures.at(static_cast<size_t>(workload.measure)), workload.extent.width, workload.extent.height,
        json_string(workload.description).c_str());
  }
}

const Workload& find_workload(const std::string& name) {
  std::string known;
  for (const Workload& workload : catalogue()) {
    if (name == workload.name) return workload;
    known += std::string(known.empty() ? "" : ", ") + workload.name;
  }
  throw std::runtime_error("no workload is called '" + name + "'; there are " + known);
}

// getrusage would count the parent's memory from before the exec as well.
uint64_t peak_memory_kib() {
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with("VmHWM:")) return std::stoull(line.substr(line.find(':') + 1));
  }
  throw std::runtime_error("/proc/self/status does not give the peak memory");
}

double time_frame(gfx::Device& device, const Frame& frame) {
  const Clock::time_point start = Clock::now();
  frame.instead ? frame.instead() : device.run(frame.record);
  return Milliseconds(Clock::now() - start).count();
}

std::string time_frames(gfx::Device& device, const Frame& frame, const Options& options) {
  std::string times;
  double total_ms = 0;
  for (uint32_t count = 0; count < options.frames || total_ms < options.milliseconds; ++count) {
    const double frame_ms = time_frame(device, frame);
    times += (count == 0 ? "" : ", ") + std::to_string(frame_ms);
    total_ms += frame_ms;
  }
  return times;
}

void measure(const Workload& workload, const Options& options) {
  gfx::Device device({workload.feature, options.force_pipelines});
  const Frame frame = workload.create(device, options.extent.value_or(workload.extent));
  // Some drivers compile during the first frame, so it is never a sample of the frame time.
  const double first_use_ms = time_frame(device, frame);
  const std::chrono::nanoseconds first_frame_clock = Clock::now().time_since_epoch();
  const std::string times = time_frames(device, frame, options);
  const uint64_t peak_kib = peak_memory_kib();
  if (!options.picture.empty()) gfx::save_picture(frame.read_result(), options.picture);

  std::printf("{\"device\": %s, \"driver_info\": %s, \"shader_objects\": %s, \"first_frame_clock_ns\": %" PRId64
              ", \"peak_memory_kib\": %" PRIu64 ", \"first_use_ms\": %f, \"limit_ms\": %s, \"frame_ms\": [%s]}\n",
              json_string(device.name()).c_str(), json_string(device.driver_info()).c_str(),
              device.uses_shader_objects() ? "true" : "false", static_cast<int64_t>(first_frame_clock.count()),
              peak_kib, first_use_ms, frame.limit_ms ? std::to_string(frame.limit_ms()).c_str() : "null",
              times.c_str());
}

void run(gfx::Arguments arguments) {
  Options options;
  while (!arguments.done()) {
    if (arguments.take("--help")) {
      std::fputs(usage, stdout);
      return;
    }
    if (arguments.take("--list")) {
      list_workloads();
      return;
    }
    if (arguments.take("--frames")) {
      options.frames = arguments.integer(0, 1'000'000);
    } else if (arguments.take("--milliseconds")) {
      options.milliseconds = arguments.integer(0, 3'600'000);
    } else if (arguments.take("--size")) {
      options.extent = arguments.extent();
    } else if (arguments.take("--picture")) {
      options.picture = arguments.text();
    } else if (arguments.take("--pipelines")) {
      options.force_pipelines = true;
    } else {
      const Workload& workload = find_workload(arguments.positional());
      if (options.workload != nullptr) throw std::runtime_error("name one workload only");
      options.workload = &workload;
    }
  }
  if (options.workload == nullptr) throw std::runtime_error("name a workload; see --list and --help");
  measure(*options.workload, options);
}

}  // namespace
}  // namespace bench

int main(int argc, char** argv) { return gfx::report_errors("workloads", bench::run, {argc, argv}); }
