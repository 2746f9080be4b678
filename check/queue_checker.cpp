#include "check/queue_checker.h"

#include <cinttypes>

#include "base/diagnostics/log.h"
#include "base/values/poison.h"
#include "check/graphics/fragment_checker.h"
#include "check/graphics/vertices.h"
#include "check/order/stages.h"
#include "check/structures.h"
#include "check/transfers.h"
#include "cmdbuf/execute/queue_thread.h"

namespace tuff::check {
namespace {

template <class Kind>
const Kind* as_command(const cmdbuf::CommandHeader& header) {
  return header.tag == cmdbuf::Commands::tag_of<Kind>() ? &static_cast<const cmdbuf::CommandNode<Kind>&>(header).command
                                                        : nullptr;
}

const SubmissionNote& note_of(const cmdbuf::Submission& submission) {
  return *static_cast<const SubmissionNote*>(submission.note.get());
}

}  // namespace

void QueueChecker::submitted(cmdbuf::Submission& submission) {
  if (!submission.note) submission.note = std::make_shared<SubmissionNote>();
  auto& note = *static_cast<SubmissionNote*>(submission.note.get());
  note.number = submitted_count_ + 1;
  note.known = checker_.lock().order.host_clock();
  if (const std::optional<std::string> fate = checker_.objects().submit(note.mentions, queue_, note.number)) {
    submission.lists.clear();
    checker_.findings().add({site_of(*fate), 1, site_of(rule::lifetime)}, [&] {
      return Finding{rule::lifetime,
                     base::format_text("%s, but submission %" PRIu64
                                       " on queue %u has a command buffer that uses it, and so does not run",
                                       fate->c_str(), note.number, queue_ - 1)};
    });
  }
  ++submitted_count_;
}

void QueueChecker::begin(const cmdbuf::Submission& submission) {
  const Checker::Locked locked = checker_.lock();
  locked.order.begin(queue_, note_of(submission).number, note_of(submission).known);
  for (const cmdbuf::SyncPoint& wait : submission.waits)
    locked.order.wait(queue_, wait.counter, wait.value, wait.stages);
  next_ = {.queue = queue_,
           .submission = note_of(submission).number,
           .labels = next_.labels,
           .known = std::make_shared<Clock>(locked.order.known(queue_))};
}

void QueueChecker::end(const cmdbuf::Submission& submission) {
  const Checker::Locked locked = checker_.lock();
  for (const cmdbuf::SyncPoint& signal : submission.signals)
    locked.order.signal(queue_, signal.counter, signal.value, signal.stages);
  checker_.note_finished(queue_, next_.submission);
}

void QueueChecker::label(const char* text) {
  if (text != nullptr) {
    outer_labels_.push_back(next_.labels);
    next_.labels = std::make_shared<std::string>((next_.labels ? *next_.labels + " > " : "") + text);
  } else if (!outer_labels_.empty()) {
    next_.labels = std::move(outer_labels_.back());
    outer_labels_.pop_back();
  }
}

void QueueChecker::before(const cmdbuf::CommandHeader& header) {
  if (const auto* given = as_command<cmdbuf::Label>(header)) return label(given->text);
  if (as_command<cmdbuf::PassBarrier>(header) != nullptr) return;
  const auto* remark = as_command<cmdbuf::Remark>(header);
  const auto* begin = as_command<cmdbuf::BeginPass>(header);
  // A call's remarks come before what else it records.
  if (!follows_remark_ || header.call != next_.call) ++next_.number;
  follows_remark_ = remark != nullptr && !std::holds_alternative<Barrier>(*static_cast<const Remark*>(remark->note));
  next_.call = header.call;
  next_.serial = checker_.lock().order.next_serial();
  next_.pass = pass_ || begin != nullptr ? subpass_ : 0;
  command_ = std::make_shared<Command>(next_);

  if (remark != nullptr) {
    std::visit([this](const auto& each) { take(each); }, *static_cast<const Remark*>(remark->note));
  } else if (begin != nullptr) {
    pass_.emplace(checker_, command_, begin->pass);
  } else if (const auto* clear = as_command<cmdbuf::ClearAttachment>(header); clear != nullptr && pass_) {
    pass_->clear(clear->clear);
  } else {
    check_transfer(checker_, command_, header);
  }
}

void QueueChecker::after(const cmdbuf::CommandHeader& header) {
  if (pass_ && as_command<cmdbuf::EndPass>(header) != nullptr) {
    pass_->end();
    pass_.reset();
  }
  if (!pass_) works_.clear();
}

void QueueChecker::take(const Barrier& barrier) {
  const Checker::Locked locked = checker_.lock();
  for (const Dependency& dependency : barrier.dependencies) {
    const uint64_t step = locked.order.depend(queue_, dependency, barrier.events);
    if (!dependency.changes_layout) continue;
    const Use transition{
        command_, transition_stage, 0, !dependency.forgets_contents, true, dependency.starts_attachment, step};
    for (const Bytes bytes : dependency.ranges) {
      dependency.starts_attachment ? locked.shadow.compare_with_all(transition, bytes)
                                   : locked.shadow.touch(transition, bytes);
      // NOLINTNEXTLINE(*-const-cast): it is an image's memory.
      if (dependency.may_poison) base::fill_with_poison({const_cast<std::byte*>(bytes.data()), bytes.size()});
    }
  }
}

void QueueChecker::take(const EventSet& event) { checker_.lock().order.set_event(queue_, event); }

void QueueChecker::take(const SubpassStart& /*start*/) { subpass_ = command_->serial; }

void QueueChecker::take(const UnsetState& state) {
  checker_.findings().add({site_of(*command_), site_of(state.call), site_of(rule::unset_state)}, [&] {
    return Finding{rule::unset_state, command_->describe() + " needs state that was never set: call " + state.call +
                                          " before it, in the same command buffer"};
  });
}

void QueueChecker::read_arguments(std::span<const std::byte> bytes) { check_arguments(checker_, command_, bytes); }

void QueueChecker::captured(std::span<const std::byte> bytes) {
  checker_.lock().shadow.touch({command_, VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT,
                                VK_ACCESS_2_TRANSFORM_FEEDBACK_WRITE_BIT_EXT, false, true},
                               bytes);
}

Work& QueueChecker::start_work(const base::Bindings*& bindings, const base::Program& program) {
  check_structures(checker_, command_, program, *bindings);
  Work& work = works_.emplace_back();
  work.command = command_;
  work.bindings = *bindings;
  work.bindings.checked_command = &work;
  work.budget = checker_.grant_budget(program);
  bindings = &work.bindings;
  return work;
}

void QueueChecker::watch(raster::Draw& draw) {
  if (!pass_) return;
  check_fetches(checker_, command_, draw);
  Work& work =
      start_work(draw.bindings, draw.programs.fragment != nullptr ? *draw.programs.fragment : draw.programs.last());
  if (draw.programs.mesh != nullptr || (draw.count != 0 && draw.instance_count != 0)) pass_->draw(draw, work);
  draw.watcher = work.fragments.get();
}

void QueueChecker::watch(compute::Dispatch& dispatch) {
  if (dispatch.indirect_count != nullptr) {
    const Bytes count(dispatch.indirect_count, sizeof(dispatch.count));
    read_arguments(count);
    if (base::find_poison(count) != nullptr) dispatch.indirect_count = nullptr;  // It would run for years.
  }
  start_work(dispatch.bindings, *dispatch.program);
}

void QueueChecker::watch(ray::Launch& launch) {
  if (launch.pipeline != nullptr && !launch.pipeline->programs.empty())
    start_work(launch.bindings, *launch.pipeline->programs[0]);
}

}  // namespace tuff::check
