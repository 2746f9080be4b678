// A VkQueue, which its device makes and owns.
#pragma once

#include "cmdbuf/queue.h"
#include "icd/objects/device.h"

namespace tuff::icd {

struct Queue : Object {
  using Handle = VkQueue;

  explicit Queue(Device& owner) : device(owner), runner(owner.sync(), owner.pool(), owner.tables()) {}

  Device& device;
  cmdbuf::Queue runner;
};
TUFF_DEFINE_HANDLE(Queue);

// Returns `result`, and if that is VK_ERROR_DEVICE_LOST says why the device was lost.
VkResult explain_loss(Device& device, const char* call, VkResult result) noexcept;

}  // namespace tuff::icd
