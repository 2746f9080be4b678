#include "cmdbuf/execute/executor.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "base/diagnostics/trace.h"
#include "base/settings.h"
#include "base/values/unaligned.h"
#include "cmdbuf/execute/generated_commands.h"
#include "cmdbuf/execute/queue_watcher.h"
#include "cmdbuf/execute/shader_reach.h"

namespace tuff::cmdbuf {
namespace {

size_t draw_argument_bytes(const raster::Draw& draw) {
  if (draw.programs.mesh != nullptr) return sizeof(VkDrawMeshTasksIndirectCommandEXT);
  return draw.index_bytes == 0 ? sizeof(VkDrawIndirectCommand) : sizeof(VkDrawIndexedIndirectCommand);
}

void read_draw_arguments(const std::byte* memory, raster::Draw& draw) {
  if (draw.programs.mesh != nullptr) {
    draw.group_count = base::read_unaligned<std::array<uint32_t, 3>>(memory);
    return;
  }
  if (draw.index_bytes == 0) {
    const auto arguments = base::read_unaligned<VkDrawIndirectCommand>(memory);
    draw.count = arguments.vertexCount;
    draw.first = arguments.firstVertex;
    draw.instance_count = arguments.instanceCount;
    draw.first_instance = arguments.firstInstance;
    return;
  }
  const auto arguments = base::read_unaligned<VkDrawIndexedIndirectCommand>(memory);
  draw.count = arguments.indexCount;
  draw.first = arguments.firstIndex;
  draw.vertex_offset = arguments.vertexOffset;
  draw.instance_count = arguments.instanceCount;
  draw.first_instance = arguments.firstInstance;
}

}  // namespace

Executor::Executor(const DeviceParts& device)
    : device_(device),
      domain_(device.domain),
      jobs_(device.pool),
      runners_(device.pool.thread_count()),
      renderer_(jobs_, runners_, device.tables,
                [this](const base::Program& program, const base::Bindings& bindings, base::Footprint& footprint) {
                  add_shader_reach(device_, program, bindings, footprint);
                }),
      labels_(jobs_) {}

void Executor::execute(std::span<const CommandList* const> lists) {
  jobs_.keep_jobs_in_turn(device_.memory.has_second_addresses);
  if (base::is_tracing()) jobs_.trace().resume_planning();
  try {
    for (const CommandList* list : lists) walk(*list);
    jobs_.wait_for_all();
  } catch (const std::exception& error) {
    domain_.lose(error.what());  // First, so that shaders return.
    jobs_.abandon();
    throw;
  }
  if (!in_pass_) after_drawing();
}

void Executor::walk(const CommandList& list) {
  for (const CommandHeader* header = list.first; header != nullptr && !domain_.lost(); header = header->next) {
    if (device_.watcher != nullptr) device_.watcher->before(*header);
    Commands::visit(*header, [this](const auto& command) { run(command); });
    if (device_.watcher == nullptr) continue;
    if (!in_pass_) jobs_.wait_for_all();
    device_.watcher->after(*header);
  }
}

uint32_t Executor::read_word(const std::byte* memory) {
  jobs_.wait_for_writers({memory, sizeof(uint32_t)});
  return base::read_unaligned<uint32_t>(memory);
}

void Executor::run(const ExecuteCommands& command) { walk(*command.list); }

void Executor::run(const Label& command) {
  if (!base::is_tracing()) return;
  command.text != nullptr ? labels_.begin(command.text) : labels_.end();
}

// ---- Rendering and dispatches ----

void Executor::run(const BeginPass& command) {
  if (base::is_tracing()) {
    pass_name_ = labels_.labelled("pass");
    pass_start_ns_ = base::trace_clock_ns();
  }
  renderer_.begin_pass(command.pass.implicit_samples.count > 1 ? implicit_images_.substitute(command.pass, jobs_)
                                                               : command.pass);
  in_pass_ = true;
  attachment_watch_ = AttachmentWatch(command.shared);
  view_count_ = std::max(std::popcount(command.pass.view_mask), 1);
}

void Executor::run(const EndPass& /*command*/) {
  if (!in_pass_) return;
  renderer_.end_pass();
  if (base::is_tracing()) base::trace(pass_name_, "driver", pass_start_ns_);
  in_pass_ = false;
  view_count_ = 1;
  after_drawing();
}

void Executor::run(const PassBarrier& /*command*/) { flush(); }

void Executor::flush() {
  if (in_pass_) renderer_.flush();
  after_drawing();
}

void Executor::after_drawing() {
  publish_queries();
  if (!jobs_.is_idle()) return;
  arena_.rewind();
  sequences_in_arena_ = 0;
  frozen_primitive_queries_ = nullptr;
}

void Executor::finish_jobs() {
  if (in_pass_) renderer_.flush();
  jobs_.wait_for_all();
  after_drawing();
}

void Executor::draw(raster::Draw draw) {
  if (!in_pass_ || condition_failed_) return;
  wait_for_descriptors(device_, jobs_, *draw.bindings);
  if (attachment_watch_.is_tripped_by(*draw.bindings)) renderer_.flush();
  if (primitive_queries_ && frozen_primitive_queries_ == nullptr)
    frozen_primitive_queries_ = arena_.copy(*primitive_queries_);
  draw.primitive_queries = frozen_primitive_queries_;
  draw.feedback = feedback_ ? &*feedback_ : nullptr;
  draw.samples_passed = samples_passed_;
  draw.statistics = statistics_;
  if (device_.watcher != nullptr) device_.watcher->watch(draw);
  renderer_.draw(draw);
}

void Executor::run(const Draw& command) { draw(command.draw); }

void Executor::run(const DrawIndirect& command) {
  uint32_t count = command.max_draw_count;
  if (command.draw_count != nullptr) count = std::min(count, read_word(command.draw_count));
  jobs_.wait_for_writers({command.arguments.data, command.arguments.size_bytes});

  raster::Draw next = command.draw;
  const size_t size_bytes = draw_argument_bytes(next);
  for (uint32_t index = 0; index < count && !domain_.lost(); ++index) {
    // A shader may have written the count, so the buffer's end is the last word on it.
    const uint64_t offset_bytes = uint64_t{index} * command.stride_bytes;
    if (offset_bytes + size_bytes > command.arguments.size_bytes) return;
    if (device_.watcher != nullptr)
      device_.watcher->read_arguments({command.arguments.data + offset_bytes, size_bytes});
    read_draw_arguments(command.arguments.data + offset_bytes, next);
    next.draw_index = index;
    draw(next);
  }
}

void Executor::run(const DrawByteCount& command) {
  const auto written_bytes = read_word(command.counter);
  raster::Draw counted = command.draw;
  counted.count =
      (written_bytes - std::min(command.counter_offset_bytes, written_bytes)) / std::max(command.stride_bytes, 1U);
  draw(counted);
}

void Executor::run(const BeginFeedback& command) {
  if (feedback_) finish_jobs();
  feedback_ = command.buffers;
  for (size_t i = 0; i < command.counters.size(); ++i) {
    if (command.counters[i] != nullptr) (*feedback_)[i].written_bytes = read_word(command.counters[i]);
    feedback_starts_[i] = (*feedback_)[i].written_bytes;
  }
}

void Executor::run(const EndFeedback& command) {
  if (!feedback_) return;
  finish_jobs();
  for (size_t i = 0; i < command.counters.size(); ++i) {
    const auto written_bytes = static_cast<uint32_t>((*feedback_)[i].written_bytes);
    if (command.counters[i] != nullptr) std::memcpy(command.counters[i], &written_bytes, sizeof(written_bytes));
    if (const raster::FeedbackBuffer& buffer = (*feedback_)[i];
        device_.watcher != nullptr && buffer.written_bytes > feedback_starts_[i])
      device_.watcher->captured({buffer.data + feedback_starts_[i], buffer.data + buffer.written_bytes});
  }
  feedback_.reset();
}

void Executor::run(const ExecuteGenerated& command) {
  constexpr uint32_t most_sequences_in_arena = 8192;
  jobs_.wait_for_all();  // The sequences may lie anywhere.
  const SequenceReader reader(command, device_.tables);
  const uint32_t count = condition_failed_ ? 0 : reader.sequence_count();
  for (uint32_t sequence = 0; sequence < count && !domain_.lost(); ++sequence) {
    if (++sequences_in_arena_ > most_sequences_in_arena) finish_jobs();
    const SequenceReader::Action action = reader.read(sequence, arena_);
    if (std::holds_alternative<std::monostate>(action)) return;
    if (const auto* trace = std::get_if<TraceRays>(&action)) {
      run(*trace);
      continue;
    }
    std::holds_alternative<Dispatch>(action) ? run(std::get<Dispatch>(action)) : run(std::get<DrawIndirect>(action));
  }
}

void Executor::run(const ClearAttachment& command) {
  if (in_pass_ && !condition_failed_) renderer_.clear_attachment(command.clear, command.rect);
}

void Executor::run(const Dispatch& command) {
  compute::Dispatch dispatch = command.dispatch;
  if (condition_failed_ || dispatch.program == nullptr) return;
  if (statistics_ != nullptr) dispatch.invocation_count = &statistics_->compute_invocations;
  if (device_.watcher != nullptr) device_.watcher->watch(dispatch);
  if (const std::optional<uint64_t>& seed = base::settings().shuffle_seed)
    dispatch.shuffle_seed = *seed * 1'000'003 + shuffled_count_++;
  const std::string name = base::is_tracing() ? labels_.labelled("dispatch") : "";
  const base::TraceSpan span(name.c_str());
  const base::SharedJob job = compute::make_dispatch_job(dispatch, device_.tables, runners_);
  if (jobs_.needs_footprints()) {
    wait_for_descriptors(device_, jobs_, *dispatch.bindings);
    add_shader_reach(device_, *dispatch.program, *dispatch.bindings, job->footprint);
    if (dispatch.indirect_count != nullptr) job->footprint.read({dispatch.indirect_count, sizeof(dispatch.count)});
  }
  jobs_.add(job);
}

void Executor::run(TraceRays command) {
  if (device_.watcher != nullptr) device_.watcher->watch(command.launch);
  run_alone(command);
}

void Executor::run(const SetCondition& command) {
  condition_failed_ = command.word != nullptr && (read_word(command.word) != 0) == command.inverted;
}

// ---- Events and queries ----

void Executor::run(const SetEvent& command) {
  last_event_change_ = jobs_.after_all("event", [this, state = command.state] { domain_.set(state); });
}

void Executor::run(const WaitEvent& command) {
  if (in_pass_) flush();
  jobs_.wait(last_event_change_);
  if (domain_.read(*command.event) != 0) return;
  finish_jobs();  // Whoever sets the event may be waiting for a query of the work so far.
  domain_.wait(wait_forever, [&] { return command.event->value != 0; });
}

void Executor::run(const ResetQueries& command) {
  jobs_.wait_for_all();
  reset_queries(domain_, command.queries);
}

// Null detaches them.
void Executor::attach_counters(VkQueryType type, uint32_t stream, Query* query) {
  std::atomic<uint64_t>* value = query != nullptr ? &query->value : nullptr;
  const auto primitives = [&]() -> raster::PrimitiveQueries& {
    frozen_primitive_queries_ = nullptr;
    return primitive_queries_ ? *primitive_queries_ : primitive_queries_.emplace();
  };
  if (type == VK_QUERY_TYPE_PIPELINE_STATISTICS) {
    statistics_ = query != nullptr ? &query->statistics : nullptr;
  } else if (type == VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT) {
    primitives().streams[stream].generated = value;
  } else if (type == VK_QUERY_TYPE_MESH_PRIMITIVES_GENERATED_EXT) {
    primitives().from_meshes = value;
  } else if (type == VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT) {
    primitives().streams[stream].written = value;
    primitives().streams[stream].offered = query != nullptr ? &query->offered : nullptr;
  }
}

// Vulkan allows one at a time, but vkd3d-proton overlaps a binary one with a precise one, and GPUs count for both.
void Executor::set_occlusion_query(Query& query, bool is_active) {
  if (occlusion_queries_.size() > 1) {
    finish_jobs();
    const uint64_t passed = shared_samples_passed_.exchange(0);
    for (Query* active : occlusion_queries_) active->value += passed;
  }
  std::erase(occlusion_queries_, &query);
  if (is_active) occlusion_queries_.push_back(&query);
  samples_passed_ = occlusion_queries_.size() > 1 ? &shared_samples_passed_ : nullptr;
  if (occlusion_queries_.size() == 1) samples_passed_ = &occlusion_queries_[0]->value;
}

void Executor::run(const BeginQuery& command) {
  if (command.pool->type() == VK_QUERY_TYPE_OCCLUSION) set_occlusion_query((*command.pool)[command.index], true);
  attach_counters(command.pool->type(), command.stream, &(*command.pool)[command.index]);
}

void Executor::run(const EndQuery& command) {
  if (command.pool->type() == VK_QUERY_TYPE_OCCLUSION) set_occlusion_query((*command.pool)[command.index], false);
  attach_counters(command.pool->type(), command.stream, nullptr);
  // Under multiview a query takes a slot for each view. The first holds the total, and the rest stay zero.
  ended_queries_.push_back({command.pool, command.index, std::min(view_count_, command.pool->size() - command.index)});
  if (command.pool->type() == VK_QUERY_TYPE_TIMESTAMP) {
    finish_jobs();  // No work overlaps it, or a profiler would charge that to the wrong command.
  } else if (!in_pass_) {
    publish_queries();
  }
}

void Executor::run(const CopyQueryResults& command) {
  jobs_.wait_for_all();
  read_queries(domain_, command.queries, command.output);
}

void Executor::publish_queries() {
  if (ended_queries_.empty()) return;
  const bool is_due = jobs_.is_idle();
  const auto publish = [&domain = domain_, ended = std::exchange(ended_queries_, {})] {
    const uint64_t now = current_timestamp();
    domain.update([&] {
      for (const QueryRange& range : ended) {
        QueryCounters& pool = *range.pool;
        if (pool.type() == VK_QUERY_TYPE_TIMESTAMP) pool[range.first].value = now;
        for (uint32_t i = 0; i < range.count; ++i) pool[range.first + i].available = true;
      }
    });
  };
  if (is_due) return publish();
  jobs_.after_all("queries", publish);
}

}  // namespace tuff::cmdbuf
