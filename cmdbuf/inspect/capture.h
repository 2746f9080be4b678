// TUFF_CAPTURE: writes what a device draws as PNG files.
#pragma once

#include <atomic>
#include <span>

#include "cmdbuf/commands.h"

namespace tuff::cmdbuf {

// The files are written on a queue's thread, once the pictures are finished.
class Capture {
 public:
  // From now on, only what is presented counts.
  void note_swapchain() { has_swapchain_ = true; }
  [[nodiscard]] bool wants_attachments() const;

  static void presented(const texel::Surface& image);
  // Writes the colour attachments that the lists stored or resolved to.
  static void submitted(std::span<const CommandList* const> lists);

 private:
  std::atomic<bool> has_swapchain_ = false;
};

}  // namespace tuff::cmdbuf
