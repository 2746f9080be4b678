#include "icd/checked/recording.h"

#include "check/queue_checker.h"
#include "cmdbuf/execute/queue_thread.h"
#include "icd/commands/command_buffer.h"
#include "icd/objects/device.h"

namespace tuff::icd {
namespace {

CheckedRecording*& current_recording() {
  thread_local CheckedRecording* recording = nullptr;
  return recording;
}

}  // namespace

void CheckedRecording::Scope::set_current(CheckedRecording* recording) { current_recording() = recording; }

void note_mention(const Object* object) noexcept try {
  CheckedRecording* recording = current_recording();
  if (recording == nullptr || object == nullptr) return;
  if (!recording->mentions.empty() && recording->mentions.back().object == object) return;
  check::Checker& checker = recording->checker;
  recording->mentions.push_back(checker.objects().mention(object));
  // At once, since the command is about to read what is left of it.
  if (const std::optional<std::string> fate = checker.objects().fate_of(object)) {
    checker.findings().add({check::site_of(*fate), 1, check::site_of(check::rule::lifetime)}, [&] {
      return check::Finding{check::rule::lifetime, *fate + ", but a command that uses it is being recorded"};
    });
  }
} catch (const std::exception&) {
  return;  // Without memory the mention is only not checked.
}

void CheckedRecording::restart(VkCommandBuffer handle) {
  checker.reset(handle);
  mentions.clear();
  set_state = {};
  dynamic_state.reset();
}

void CheckedRecording::add_mentions_to(std::vector<check::Objects::Mention>& others, VkCommandBuffer handle) const {
  others.insert(others.end(), mentions.begin(), mentions.end());
  others.push_back(checker.objects().mention(handle));
}

void CheckedRecording::bind_state(const cmdbuf::PipelineState* pipeline) {
  dynamic_state = pipeline != nullptr ? std::optional(pipeline->dynamic) : std::nullopt;
  if (pipeline != nullptr) set_state.remove(pipeline->parts);
}

void add_remark(cmdbuf::Recorder& recorder, const check::Remark& remark) {
  recorder.add(cmdbuf::Remark{recorder.arena().copy(remark)});
}

void note_submitted(CommandBuffer& buffer, cmdbuf::Submission& submission) {
  if (!submission.note) submission.note = std::make_shared<check::SubmissionNote>();
  buffer.checked->add_mentions_to(static_cast<check::SubmissionNote*>(submission.note.get())->mentions,
                                  to_handle(buffer));
}

void check_draw_state(CommandBuffer& buffer, const raster::Draw& draw) {
  const CheckedRecording& checked = *buffer.checked;
  cmdbuf::StateParts missing = checked.dynamic_state.value_or(cmdbuf::StateParts::all());
  missing.remove(checked.set_state);
  for (const char* call :
       check::missing_commands(draw, missing, buffer.recorder.color_attachments() != 0, buffer.device.state_features()))
    add_remark(buffer.recorder, check::UnsetState{call});
}

}  // namespace tuff::icd
