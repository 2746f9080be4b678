// One run of a recorded command, and its uses of memory, as checked mode remembers them.
#pragma once

#include <vulkan/vulkan_core.h>

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "shader_store/shader.h"

namespace tuff::check {

using Bytes = std::span<const std::byte>;
using Stages = VkPipelineStageFlags2;
using Accesses = VkAccessFlags2;

// For each queue, the number of a submission. They count from one.
using Clock = std::vector<uint64_t>;
inline constexpr uint32_t presentation_queue = 0;  // The window system, which acts like one.

struct Command {
  uint32_t queue = 0;
  uint64_t submission = 0;
  uint64_t serial = 0;  // Its place among all commands and dependencies, in the order in which they ran.
  uint64_t pass = 0;    // The same for all commands of a subpass, and zero outside one.
  uint32_t number = 0;  // In its submission.
  const char* call = "";
  std::shared_ptr<const std::string> labels;
  std::shared_ptr<const Clock> known;  // What the host had waited for when it submitted this.

  [[nodiscard]] std::string describe() const;
};
using SharedCommand = std::shared_ptr<const Command>;

struct Use {
  SharedCommand command;
  Stages stage = 0;
  Accesses access = 0;
  bool reads = false;
  bool writes = false;
  bool is_attachment = false;
  uint64_t own_step = 0;  // For a layout transition: the dependency that it is part of.
  shader_store::SharedShader shader;
  uint32_t word_offset = 0;
  bool is_atomic = false;
  bool may_be_ordered = false;  // By its shader's own atomics, fences or interlocks.
  bool may_be_coherent = false;
};

}  // namespace tuff::check
