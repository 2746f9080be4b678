#include "check/order/order.h"

#include <algorithm>

#include "check/order/stages.h"

namespace tuff::check {
namespace {

constexpr size_t most_logged_steps = 1 << 15;
constexpr size_t most_signals_of_counter = 256;

void advance_to(Clock& clock, const Clock& other) {
  for (size_t queue = 0; queue < clock.size(); ++queue) clock[queue] = std::max(clock[queue], other[queue]);
}

}  // namespace

// What has become of one use so far.
class Order::Walk {
 public:
  Walk(const Use& earlier, const Use& later, const std::byte* place, size_t queue_count)
      : earlier_(earlier),
        later_(later),
        place_(place),
        chains_(queue_count),
        is_available_(!earlier.writes || earlier.own_step != 0) {}

  // True once the later use is safe.
  bool take(const Step& step) {
    const bool is_direct = step.queue == earlier_.command->queue && (step.first_scope & earlier_.stage) != 0;
    const auto is_reached = [&](uint64_t serial) { return std::ranges::binary_search(reached_, serial); };
    const bool follows = step.serial == earlier_.own_step ||
                         (step.awaited.empty() ? is_direct || (chains_[step.queue] & step.first_scope) != 0
                                               : std::ranges::any_of(step.awaited, is_reached));
    if (!follows) return false;
    if (step.kind == Step::Kind::event || step.kind == Step::Kind::signal) {
      reached_.push_back(step.serial);
      is_available_ |= step.kind == Step::Kind::signal;
      return false;
    }
    const Dependency& dependency = step.dependency;
    const bool covers = step.kind == Step::Kind::barrier && (dependency.is_global || holds_place(step.ranges));
    is_available_ |= covers && (dependency.source_stages & earlier_.stage) != 0 &&
                     (dependency.source_accesses & earlier_.access) != 0;
    chains_[step.queue] |= step.second_scope;
    if (step.queue != later_.command->queue) return false;

    is_visible_ |=
        step.kind == Step::Kind::wait || (is_available_ && covers && (dependency.target_stages & later_.stage) != 0 &&
                                          (dependency.target_accesses & later_.access) != 0);
    has_ended_ |= (step.second_scope & later_.stage) != 0 || step.serial == later_.own_step;
    if (!has_ended_) return false;
    // A transition reads what is available, unless it has no use for the contents.
    if (later_.own_step != 0) return is_available_ || !later_.reads;
    return !earlier_.writes || (later_.reads ? is_visible_ : is_available_);
  }

  [[nodiscard]] bool has_ended() const { return has_ended_; }
  [[nodiscard]] const std::byte* start() const { return start_; }
  [[nodiscard]] const std::byte* end() const { return end_; }

 private:
  bool holds_place(const std::vector<Bytes>& ranges) {
    bool holds = false;
    for (const Bytes range : ranges) {
      const std::byte* range_end = range.data() + range.size();
      holds |= place_ >= range.data() && place_ < range_end;
      for (const std::byte* edge : {range.data(), range_end}) {
        if (edge <= place_) start_ = std::max(start_, edge);
        if (edge > place_) end_ = std::min(end_, edge);
      }
    }
    return holds;
  }

  const Use& earlier_;
  const Use& later_;
  const std::byte* place_;
  const std::byte* start_ = nullptr;  // Every place between these two fares the same.
  const std::byte* end_ = reinterpret_cast<const std::byte*>(UINTPTR_MAX);
  std::vector<Stages> chains_;  // By queue: the stages that now come after it.
  std::vector<uint64_t> reached_;
  bool is_available_;
  bool is_visible_ = false;
  bool has_ended_ = false;
};

Order::Order(uint32_t queue_count)
    : queues_(queue_count, {Clock(queue_count), Clock(queue_count)}), host_(queue_count) {}

void Order::keep_signal(const void* counter, uint64_t value, Signal signal) {
  std::map<uint64_t, Signal>& signals = signals_[counter];
  signals.erase(signals.lower_bound(value), signals.end());  // Those are from before a reset, or another object's.
  signals.emplace(value, std::move(signal));
  if (signals.size() > most_signals_of_counter) signals.erase(signals.begin());
}

const Order::Signal* Order::find_signal(const void* counter, uint64_t value) const {
  const auto signals = signals_.find(counter);
  if (signals == signals_.end()) return nullptr;
  const auto found = signals->second.lower_bound(value);
  return found != signals->second.end() ? &found->second : nullptr;
}

void Order::host_saw(const void* counter, uint64_t value) {
  if (value == 0) return;
  if (const Signal* signal = find_signal(counter, value)) advance_to(host_, signal->done);
}

void Order::host_saw_submission(uint32_t queue, uint64_t submission) {
  advance_to(host_, queues_[queue].done);
  host_[queue] = std::max(host_[queue], submission);
}

void Order::host_signals(const void* counter, uint64_t value) { keep_signal(counter, value, {0, host_, host_}); }

void Order::begin(uint32_t queue, uint64_t submission, const Clock& known) {
  advance_to(queues_[queue].known, known);
  advance_to(queues_[queue].done, known);
  queues_[queue].done[queue] = submission;
}

Order::Step& Order::add_step(Step::Kind kind, uint32_t queue) {
  if (log_.size() == most_logged_steps) {
    forgotten_serial_ = log_.front().serial;
    log_.pop_front();
  }
  return log_.emplace_back(Step{kind, queue, next_serial()});
}

void Order::wait(uint32_t queue, const void* counter, uint64_t value, Stages stages) {
  if (value == 0) return;
  QueueState& state = queues_[queue];
  const Signal* signal = find_signal(counter, value);
  if (signal == nullptr) {
    // It came from another device or through a file, so anything that has run may be behind it.
    Clock all(host_.size());
    for (const QueueState& other : queues_) advance_to(all, other.done);
    --all[queue];
    advance_to(state.known, all);
    advance_to(state.done, all);
    return;
  }
  advance_to(state.known, signal->known);
  advance_to(state.done, signal->done);
  Step& step = add_step(Step::Kind::wait, queue);
  step.second_scope = with_later_stages(stages);
  step.awaited = {signal->serial};
}

void Order::signal(uint32_t queue, const void* counter, uint64_t value, Stages stages) {
  Step& step = add_step(Step::Kind::signal, queue);
  step.first_scope = with_earlier_stages(stages) | transition_stage;
  keep_signal(counter, value, {step.serial, queues_[queue].known, queues_[queue].done});
}

void Order::set_event(uint32_t queue, const EventSet& event) {
  Step& step = add_step(Step::Kind::event, queue);
  step.first_scope = with_earlier_stages(event.stages);
  keep_signal(event.event, 1, {step.serial, queues_[queue].known, queues_[queue].done});
}

uint64_t Order::depend(uint32_t queue, const Dependency& dependency, std::span<const void* const> events) {
  Step& step = add_step(Step::Kind::barrier, queue);
  step.first_scope = with_earlier_stages(dependency.source_stages);
  step.second_scope = with_later_stages(dependency.target_stages);
  step.dependency = {named_stages(dependency.source_stages), named_accesses(dependency.source_accesses),
                     named_stages(dependency.target_stages), named_accesses(dependency.target_accesses),
                     dependency.is_global};
  step.ranges.assign(dependency.ranges.begin(), dependency.ranges.end());
  for (const void* event : events) {
    if (const Signal* signal = find_signal(event, 1)) step.awaited.push_back(signal->serial);
  }
  return step.serial;
}

Order::Ruling Order::judge(const Use& earlier, const Use& later, const std::byte* place) {
  const Command& first = *earlier.command;
  const Command& second = *later.command;
  const bool are_transitions = earlier.own_step != 0 && later.own_step != 0 && first.queue == second.queue;
  const bool share_pass =
      first.pass != 0 && first.pass == second.pass && (earlier.is_attachment || later.is_attachment);
  if ((*second.known)[first.queue] >= first.submission || first.serial < forgotten_serial_ || are_transitions ||
      share_pass)
    return {Verdict::ordered, reinterpret_cast<const std::byte*>(UINTPTR_MAX)};

  const uint64_t from = earlier.own_step != 0 ? earlier.own_step : first.serial;
  const uint64_t to = later.own_step != 0 ? later.own_step : second.serial;
  const std::array<uint64_t, 6> question = {from, to, earlier.stage, later.stage, earlier.access, later.access};
  Remembered& remembered = remembered_[(from * 7 + to + (earlier.access ^ later.access) % 61) % remembered_.size()];
  if (remembered.question == question && place >= remembered.start && place < remembered.ruling.end)
    return remembered.ruling;

  Walk walk(earlier, later, place, queues_.size());
  bool is_safe = false;
  for (auto step = std::ranges::lower_bound(log_, from, {}, &Step::serial);
       !is_safe && step != log_.end() && step->serial <= to; ++step)
    is_safe = walk.take(*step);
  const Verdict verdict = is_safe ? Verdict::ordered : walk.has_ended() ? Verdict::not_visible : Verdict::unordered;
  remembered = {question, walk.start(), {verdict, walk.end()}};
  return remembered.ruling;
}

}  // namespace tuff::check
