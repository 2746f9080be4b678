// What checked mode keeps while a command buffer is recorded.
#pragma once

#include "check/objects.h"
#include "check/remarks.h"
#include "cmdbuf/record/recorder.h"

namespace tuff::check {
class Checker;
}
namespace tuff::cmdbuf {
struct Submission;
}

namespace tuff::icd {

struct CommandBuffer;

struct SubpassDependency {
  uint32_t source;
  uint32_t target;
  check::Dependency dependency;
  uint32_t attachment = VK_ATTACHMENT_UNUSED;  // If it stands for this one's change from its initial layout.
};

struct CheckedRecording {
  // While one lives, the objects whose handles this thread looks up are mentions of the recording, which may be null.
  class Scope {
   public:
    explicit Scope(CheckedRecording* recording) : recording_(recording) {
      if (recording_ != nullptr) set_current(recording_);
    }
    ~Scope() {
      if (recording_ != nullptr) set_current(nullptr);
    }
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

   private:
    static void set_current(CheckedRecording* recording);

    CheckedRecording* recording_;
  };

  explicit CheckedRecording(check::Checker& owner) : checker(owner) {}

  void restart(VkCommandBuffer handle);
  void add_mentions_to(std::vector<check::Objects::Mention>& others, VkCommandBuffer handle) const;
  void bind_state(const cmdbuf::PipelineState* pipeline);  // Null for a shader object.

  check::Checker& checker;
  std::vector<check::Objects::Mention> mentions;
  cmdbuf::StateParts set_state;
  std::optional<cmdbuf::StateParts> dynamic_state;  // Of the pipeline. With shader objects all is.
};

void add_remark(cmdbuf::Recorder& recorder, const check::Remark& remark);
void note_submitted(CommandBuffer& buffer, cmdbuf::Submission& submission);
// Adds a remark for each part that the draw lacks.
void check_draw_state(CommandBuffer& buffer, const raster::Draw& draw);

// In place of a command that sets dynamic state, one that also notes this. Any other is given back.
PFN_vkVoidFunction noting_state(PFN_vkVoidFunction command);

}  // namespace tuff::icd
