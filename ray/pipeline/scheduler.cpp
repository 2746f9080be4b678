#include "ray/pipeline/scheduler.h"

#include <algorithm>
#include <bit>

#include "base/values/integer_math.h"
#include "ray/kernels/table.h"

namespace tuff::ray {
namespace {

// A multiple of every page size.
constexpr size_t guard_bytes = size_t{64} << 10;
// Room for a traversal or an image kernel, and for a host's signal handler.
constexpr size_t kernel_stack_bytes = size_t{192} << 10;
// Beyond the first call, for those that then run in place.
constexpr size_t spare_stack_bytes = size_t{128} << 10;

// Moving a lane to another call and back costs about as much as this many vector operations.
constexpr uint32_t cost_of_moving_lane = 16;

// The operations that its idle lanes would waste must be worth the move.
bool is_worth_regrouping(const base::ShaderInfo& info, uint32_t lanes) {
  const uint32_t count = std::popcount(lanes);
  return info.rough_cost * (base::lane_count - count) > (count + 2) * cost_of_moving_lane * base::lane_count;
}

template <class Visit>
void for_each_shader(uint32_t lanes, const LaneShaders& shaders, const Visit& visit) {
  while (lanes != 0) {
    const uint32_t shader = shaders[std::countr_zero(lanes)];
    uint32_t alike = 0;
    for (uint32_t lane = 0; lane < base::lane_count; ++lane) alike |= (shaders[lane] == shader ? 1U : 0U) << lane;
    if (shader != no_shader) visit(shader, lanes & alike);
    lanes &= ~alike;
  }
}

base::LaneWords* rows_of(base::RayCall& call) { return reinterpret_cast<base::LaneWords*>(&call.rows); }

// Calls `visit(call, its lane, the task's lane)`.
template <class Visit>
void for_each_source_lane(const Task& task, const Visit& visit) {
  uint32_t own = 0;
  for (const Task::Piece& piece : task.sources) {
    for (uint32_t left = piece.lanes; left != 0; left &= left - 1) visit(*piece.call, std::countr_zero(left), own++);
  }
}

// Lends a fibre the stack of its task.
struct TaskStack {
  const base::SideStack& stack;

  [[nodiscard]] boost::context::stack_context allocate() const {
    boost::context::stack_context context;
    context.size = stack.size_bytes();
    context.sp = stack.clean_top();
    return context;
  }
  void deallocate(boost::context::stack_context&) const {}
};

}  // namespace

Task::Task(size_t stack_bytes)
    : pages(guard_bytes + base::align_up(stack_bytes, guard_bytes)), stack({pages.data() + guard_bytes, stack_bytes}) {
  pages.forbid(0, guard_bytes);
}

Scheduler::Scheduler(const Launch& launch, const base::DeviceTables& tables, const Tables& binding_tables)
    : launch_(launch), tables_(tables), binding_tables_(binding_tables), shaders_(launch.pipeline->programs.size()) {
  std::array<size_t, base::stage_count> most{};
  for (const base::Program* program : pipeline().programs) {
    size_t& of_stage = most[static_cast<size_t>(program->info.stage)];
    of_stage = std::max<size_t>(of_stage, program->info.stack_bytes);
  }
  frames_bytes_ = std::ranges::max(most) + most[static_cast<size_t>(base::Stage::intersection)] +
                  most[static_cast<size_t>(base::Stage::any_hit)] + kernel_stack_bytes;
}

Scheduler::ShaderState& Scheduler::state_of(uint32_t shader) {
  ShaderState& state = shaders_[shader];
  if (!state.rows.empty()) return state;
  // Whatever it calls gets the launch's ID from it.
  constexpr uint32_t launch_id = offsetof(base::RayRows, launch_id) / sizeof(base::LaneWords);
  for (uint32_t row = 0; row < base::ray_row_count; ++row) {
    if (row - launch_id < 3 || pipeline().programs[shader]->info.inputs[row] != base::SlotUse::unused)
      state.rows.push_back(row);
  }
  return state;
}

void Scheduler::enter(Frame& frame, uint32_t shader, uint32_t lanes) {
  ShaderState& state = shaders_[shader];
  if (state.idle.empty()) {
    state.idle.reserve(++state.invocation_count);
    base::Invocation& made = *state.idle.emplace_back(std::make_unique<base::Invocation>());
    made.tables = &tables_;
    made.bindings = launch_.bindings;
    made.program = pipeline().programs[shader];
    made.workgroup_count = {launch_.arguments.width, launch_.arguments.height, launch_.arguments.depth};
  }
  std::unique_ptr<base::Invocation> invocation = std::move(state.idle.back());
  state.idle.pop_back();
  invocation->caller = &frame;
  invocation->running_lanes = invocation->live_lanes = lanes;
  invocation->inputs = rows_of(frame.call);
  invocation->outputs = &frame.call.rows.verdict;
  invocation->payload = reinterpret_cast<std::byte*>(frame.call.payload());
  invocation->payload_words = frame.call.payload_words;
  invocation->program->entry(invocation.get());
  state.idle.push_back(std::move(invocation));
}

void Scheduler::proceed(const base::Invocation& invocation, base::RayCall& call) const {
  // A report names the call that is running.
  const bool is_checked = tables_.live_structures != nullptr;
  base::RayCall* const only = &call;
  if (is_checked) return kernels().proceed_together(&invocation, &only, 1);
  Task& task = Frame::of(invocation).task;
  task.traced = &call;
  task.tracer = &invocation;
  task.scheduler = std::move(task.scheduler).resume();
}

void Scheduler::run_in_place(Frame frame, uint32_t lanes, const LaneShaders& shaders) {
  for_each_shader(lanes, shaders, [&](uint32_t shader, uint32_t alike) { enter(frame, shader, alike); });
}

void Scheduler::run_shaders(const Frame& caller, base::RayCall& call, uint32_t lanes, const LaneShaders& shaders,
                            Depth depth) {
  Task& task = caller.task;
  Frame frame{*this, task, call, depth};
  const bool has_room =
      static_cast<std::byte*>(__builtin_frame_address(0)) > task.pages.data() + guard_bytes + frames_bytes_;
  // Those that run in place may wait too, so nothing is queued before they have returned.
  std::array<Task::Piece, base::lane_count> later;
  size_t later_count = 0;
  for_each_shader(lanes, shaders, [&](uint32_t shader, uint32_t alike) {
    if (has_room && !is_worth_regrouping(pipeline().programs[shader]->info, alike)) return enter(frame, shader, alike);
    later[later_count++] = {&call, alike, shader, depth};
  });
  if (later_count == 0) return;
  task.waits_for.assign(later.begin(), later.begin() + later_count);
  task.scheduler = std::move(task.scheduler).resume();
}

Task& Scheduler::add_task(uint32_t shader, Depth depth, uint32_t payload_words) {
  // Stacks a whole number of pages apart would all compete for the same cache sets.
  const size_t stagger_bytes = task_count_ % 64 * 7 * 64;
  if (task_count_ == tasks_.size())
    tasks_.push_back(std::make_unique<Task>(base::align_up(frames_bytes_, 64) + spare_stack_bytes + stagger_bytes));
  Task& task = *tasks_[task_count_];
  task.shader = shader;
  task.depth = depth;
  task.sources.clear();
  task.memory.resize(std::max(task.memory.size(), sizeof(base::RayCall) / sizeof(base::LaneWords) + payload_words));
  task.call().lanes = 0;
  task.call().payload_words = payload_words;
  ++task_count_;
  return task;
}

base::RayCall& Scheduler::add_first_call(uint32_t shader) { return add_task(shader, {}, 0).call(); }

void Scheduler::run_first_calls() {
  run_wave(0);
  task_count_ = 0;
}

// Takes each task on with `advance`, until it ends or waits for shaders. Says whether any waits.
template <class Advance>
bool Scheduler::run_teams(size_t first_task, size_t end_task, const Advance& advance) {
  bool any_waits = false;
  for (size_t first = first_task; first < end_task; first += most_calls) {
    const auto team = std::span(tasks_).subspan(first, std::min<size_t>(most_calls, end_task - first));
    for (const std::unique_ptr<Task>& task : team) advance(*task);
    for (;;) {
      std::array<base::RayCall*, most_calls> calls{};
      const base::Invocation* tracer = nullptr;
      uint32_t count = 0;
      for (const std::unique_ptr<Task>& task : team) {
        if (task->traced == nullptr) continue;
        calls[count++] = task->traced;
        tracer = task->tracer;
      }
      if (count == 0) break;
      kernels().proceed_together(tracer, calls.data(), count);
      for (const std::unique_ptr<Task>& task : team) {
        if (std::exchange(task->traced, nullptr) != nullptr) task->own = std::move(task->own).resume();
      }
    }
    for (const std::unique_ptr<Task>& task : team) any_waits = any_waits || task->own;
  }
  return any_waits;
}

// Every task that starts is run to its end, since a fibre cannot be unwound through a shader.
void Scheduler::run_wave(size_t first_task) {
  const size_t end_task = task_count_;
  bool any_waits = run_teams(first_task, end_task, [&](Task& task) {
    const auto body = [this, &task](boost::context::fiber&& scheduler) {
      task.scheduler = std::move(scheduler);
      Frame frame{*this, task, task.call(), task.depth};
      guard([&] { enter(frame, task.shader, task.call().lanes); });
      return std::move(task.scheduler);
    };
    task.own = boost::context::fiber(std::allocator_arg, TaskStack{task.stack}, body).resume();
  });
  while (any_waits) {
    guard([&] { serve(first_task, end_task); });
    task_count_ = end_task;
    any_waits = run_teams(first_task, end_task, [](Task& task) {
      if (task.own) task.own = std::move(task.own).resume();
    });
  }
}

void Scheduler::serve(size_t first_task, size_t end_task) {
  std::vector<Task::Piece> pieces;
  uint32_t payload_words = 0;
  for (size_t index = first_task; index < end_task; ++index) {
    const Task& task = *tasks_[index];
    if (!task.own) continue;
    for (const Task::Piece& piece : task.waits_for) pieces.emplace_back(piece).turn = pieces.size();
    payload_words = std::max(payload_words, task.waits_for[0].call->payload_words);
  }
  const auto key = [](const Task::Piece& piece) {
    return uint64_t{piece.shader} << 32 | piece.depth.traces << 16 | piece.depth.calls;
  };
  std::ranges::sort(pieces, {}, [&](const Task::Piece& piece) { return std::pair(key(piece), piece.turn); });

  Task* open = nullptr;
  for (Task::Piece piece : pieces) {
    while (piece.lanes != 0) {
      if (open == nullptr || key(open->sources[0]) != key(piece) ||
          open->call().lanes == (1U << base::lane_count) - 1) {
        // That bounds the number of fibres.
        if (task_count_ - end_task == base::lane_count) run_packed(end_task);
        open = &add_task(piece.shader, piece.depth, payload_words);
      }
      Task::Piece taken = piece;
      uint32_t& filled = open->call().lanes;
      for (; piece.lanes != 0 && filled != (1U << base::lane_count) - 1; piece.lanes &= piece.lanes - 1)
        filled = 2 * filled + 1;
      taken.lanes &= ~piece.lanes;
      open->sources.push_back(taken);
    }
  }
  run_packed(end_task);
}

void Scheduler::pack(Task& task) {
  const std::vector<uint8_t>& rows = state_of(task.shader).rows;
  base::RayCall& packed = task.call();
  for_each_source_lane(task, [&](base::RayCall& call, uint32_t lane, uint32_t own) {
    const uint32_t* from = &rows_of(call)->lane[lane];
    uint32_t* to = &rows_of(packed)->lane[own];
    for (const size_t row : rows) to[row * base::lane_count] = from[row * base::lane_count];
    const uint32_t words = call.payload_words;
    for (uint32_t word = 0; word < words; ++word) packed.payload()[word].lane[own] = call.payload()[word].lane[lane];
    for (uint32_t word = words; word < packed.payload_words; ++word) packed.payload()[word].lane[own] = 0;
  });
}

void Scheduler::run_packed(size_t first_task) {
  for (size_t index = first_task; index < task_count_; ++index) pack(*tasks_[index]);
  run_wave(first_task);
  for (size_t index = first_task; index < task_count_; ++index) {
    const base::LaneWords* payload = tasks_[index]->call().payload();
    for_each_source_lane(*tasks_[index], [&](base::RayCall& call, uint32_t lane, uint32_t own) {
      const uint32_t words = call.payload_words;
      for (uint32_t word = 0; word < words; ++word) call.payload()[word].lane[lane] = payload[word].lane[own];
    });
  }
  task_count_ = first_task;
}

}  // namespace tuff::ray
