// The plain values that describe a render pass instance, its draws and a dispatch.
#pragma once

#include <atomic>

#include "base/program.h"
#include "raster/draw_state.h"
#include "texel/image.h"

namespace tuff::raster {

struct Attachment {
  texel::Surface surface;  // Null where the attachment is unused.
  VkAttachmentLoadOp load_op = VK_ATTACHMENT_LOAD_OP_LOAD;
  VkAttachmentStoreOp store_op = VK_ATTACHMENT_STORE_OP_STORE;  // DONT_CARE may leave the image untouched.
  VkClearValue clear_value{};
  texel::Surface resolve_surface;
  VkResolveModeFlagBits resolve_mode = VK_RESOLVE_MODE_NONE;
};

struct Pass {
  VkRect2D area{};
  uint32_t layer_count = 1;  // Ignored under multiview.
  uint32_t view_mask = 0;
  std::array<Attachment, base::max_color_attachments> colors{};
  Attachment depth;
  Attachment stencil;
};

// What pipeline statistics queries count.
struct Statistics {
  std::atomic<uint64_t> input_vertices = 0;
  std::atomic<uint64_t> input_primitives = 0;
  std::atomic<uint64_t> vertex_invocations = 0;
  std::atomic<uint64_t> clipping_invocations = 0;
  std::atomic<uint64_t> clipping_primitives = 0;
  std::atomic<uint64_t> fragment_invocations = 0;
  std::atomic<uint64_t> compute_invocations = 0;
};

// What the pointers name must stay unchanged until the renderer is flushed or the pass ends.
struct Draw {
  const DrawState* state = nullptr;
  const VertexInput* vertex_input = nullptr;
  const VertexBuffers* vertex_buffers = nullptr;
  const base::Bindings* bindings = nullptr;
  const base::Program* vertex = nullptr;    // A draw without one does nothing.
  const base::Program* fragment = nullptr;  // May be null.

  BufferRange indices;
  uint32_t index_bytes = 0;  // 1, 2 or 4; zero for a draw without indices.

  uint32_t count = 0;  // Of indices or vertices.
  uint32_t first = 0;
  int32_t vertex_offset = 0;
  uint32_t instance_count = 1;
  uint32_t first_instance = 0;
  uint32_t draw_index = 0;

  // Active queries, or null. They are added to, over all views, and are complete after a flush.
  std::atomic<uint64_t>* samples_passed = nullptr;
  Statistics* statistics = nullptr;
};

struct Dispatch {
  const base::Program* program = nullptr;
  const base::Bindings* bindings = nullptr;
  std::array<uint32_t, 3> base{};
  std::array<uint32_t, 3> count{};
  Statistics* statistics = nullptr;
};

}  // namespace tuff::raster
