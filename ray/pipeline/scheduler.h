// Runs the shaders of one thread of a launch, and keeps their lanes full.
//
// The calls of a *wave* run on fibres, in teams of four whose rays are traced together. One that needs a costly shader
// for only a few of its lanes waits, and once all wait or have ended, those lanes are sorted by shader into full calls,
// which run as a wave of their own. Which invocations share a call depends on the launch alone, never on the threads.
#pragma once

#include <boost/context/fiber.hpp>
#include <exception>
#include <memory>

#include "base/abi/ray_abi.h"
#include "base/platform/pages.h"
#include "base/platform/side_stack.h"
#include "ray/pipeline/launch.h"

namespace tuff::ray {

class Scheduler;
struct Tables;

using LaneShaders = std::array<uint32_t, base::lane_count>;

// Traces and callables together.
inline constexpr uint32_t max_call_depth = 256;

struct Depth {
  uint32_t traces = 0;
  uint32_t calls = 0;
};

struct Task;

// One call of one shader. Its Invocation's `caller` points here.
struct Frame {
  Scheduler& scheduler;
  Task& task;
  base::RayCall& call;  // Its inputs.
  Depth depth;
  const LaneShaders* any_hits = nullptr;  // For an intersection shader.

  static Frame& of(const base::Invocation& invocation) { return *static_cast<Frame*>(invocation.caller); }
};

// A call with a fibre of its own.
struct Task {
  // Some lanes of a waiting task's call.
  struct Piece {
    base::RayCall* call;
    uint32_t lanes;
    uint32_t shader;
    Depth depth;
    uint32_t turn;  // Among those of its wave.
  };

  explicit Task(size_t stack_bytes);
  [[nodiscard]] base::RayCall& call() { return *reinterpret_cast<base::RayCall*>(memory.data()); }

  base::Pages pages;
  base::SideStack stack;
  boost::context::fiber own;        // Empty once it has ended.
  boost::context::fiber scheduler;  // While it runs.

  uint32_t shader = no_shader;
  Depth depth;
  std::vector<base::LaneWords> memory;  // A RayCall and its payload.
  std::vector<Piece> sources;           // Where its lanes came from, in order.
  std::vector<Piece> waits_for;
  base::RayCall* traced = nullptr;  // While it waits for its team.
  const base::Invocation* tracer = nullptr;
};

class Scheduler {
 public:
  Scheduler(const Launch& launch, const base::DeviceTables& tables, const Tables& binding_tables);

  // The caller fills in the call.
  base::RayCall& add_first_call(uint32_t shader);
  void run_first_calls();

  // Takes the call's rays to their ends or their next candidates.
  void proceed(const base::Invocation& invocation, base::RayCall& call) const;
  // Runs each lane's shader, at once or with other calls' lanes. For closest-hit, miss and callable shaders.
  void run_shaders(const Frame& caller, base::RayCall& call, uint32_t lanes, const LaneShaders& shaders, Depth depth);
  // Always at once, for any-hit and intersection shaders, which need a traversal's rows where they are.
  void run_in_place(Frame frame, uint32_t lanes, const LaneShaders& shaders);

  // No exception can pass through a shader, so one that `work` throws is kept, and no further shader starts.
  template <class Work>
  void guard(const Work& work) noexcept {
    try {
      if (!has_stopped()) work();
    } catch (const std::exception&) {
      failure_ = std::current_exception();
    }
  }
  [[nodiscard]] bool has_stopped() const { return failure_ || tables_.cancelled.load(std::memory_order_relaxed) != 0; }
  void rethrow_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

  [[nodiscard]] const Pipeline& pipeline() const { return *launch_.pipeline; }
  [[nodiscard]] const Tables& binding_tables() const { return binding_tables_; }

 private:
  struct ShaderState {
    std::vector<uint8_t> rows;  // Those that it reads.
    // A shader's prepared values lie in its Invocation, so each call that is under way needs its own.
    std::vector<std::unique_ptr<base::Invocation>> idle;
    size_t invocation_count = 0;
  };

  Task& add_task(uint32_t shader, Depth depth, uint32_t payload_words);
  void run_wave(size_t first_task);
  template <class Advance>
  bool run_teams(size_t first_task, size_t end_task, const Advance& advance);
  void serve(size_t first_task, size_t end_task);
  void run_packed(size_t first_task);
  void pack(Task& task);
  void enter(Frame& frame, uint32_t shader, uint32_t lanes);
  ShaderState& state_of(uint32_t shader);

  const Launch& launch_;
  const base::DeviceTables& tables_;
  const Tables& binding_tables_;
  size_t frames_bytes_ = 0;  // What any one call needs of a stack, with what it runs in place.
  std::vector<ShaderState> shaders_;
  std::vector<std::unique_ptr<Task>> tasks_;  // A stack of waves, and idle tasks after them.
  size_t task_count_ = 0;
  std::exception_ptr failure_;
};

}  // namespace tuff::ray
