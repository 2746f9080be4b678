// The plain values that describe a render pass instance and its draws.
#pragma once

#include <atomic>

#include "base/abi/program.h"
#include "raster/draw_state.h"
#include "texel/image.h"

namespace tuff::raster {

class FragmentWatcher;

struct Attachment {
  texel::Surface surface;  // Null where the attachment is unused.
  VkAttachmentLoadOp load_op = VK_ATTACHMENT_LOAD_OP_LOAD;
  VkAttachmentStoreOp store_op = VK_ATTACHMENT_STORE_OP_STORE;  // DONT_CARE may leave the image untouched.
  VkClearValue clear_value{};
  texel::Surface resolve_surface;
  VkResolveModeFlagBits resolve_mode = VK_RESOLVE_MODE_NONE;
};

// How coarsely each region of the framebuffer is shaded: a shading rate attachment or a fragment density map.
struct RateMap {
  texel::Surface surface;  // Null if there is none.
  VkExtent2D region{};     // The pixels that one texel stands for: powers of two from min_rate_region on.
  bool holds_densities = false;
  VkExtent2D largest_fragment{};  // That densities may ask for.
};

// Attachments with one sample are then rendered to with this many, and resolved when the pass ends.
struct ImplicitSamples {
  uint32_t count = 1;
  VkResolveModeFlagBits depth_mode = VK_RESOLVE_MODE_NONE;
  VkResolveModeFlagBits stencil_mode = VK_RESOLVE_MODE_NONE;
};

struct Pass {
  VkRect2D area{};
  uint32_t layer_count = 1;  // Ignored under multiview.
  uint32_t view_mask = 0;
  std::array<Attachment, base::max_color_attachments> colors{};
  Attachment depth;
  Attachment stencil;
  RateMap rate_map;
  bool has_feedback_loop = false;          // Any shader may then read the attachments.
  ImplicitSamples implicit_samples;        // The renderer's caller provides them.
  bool allows_unrestricted_depth = false;  // Otherwise even a float attachment holds only 0 to 1.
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
  std::atomic<uint64_t> control_patches = 0;
  std::atomic<uint64_t> evaluation_invocations = 0;
  std::atomic<uint64_t> geometry_invocations = 0;
  std::atomic<uint64_t> geometry_primitives = 0;
  std::atomic<uint64_t> task_invocations = 0;
  std::atomic<uint64_t> mesh_invocations = 0;
};

// The counters of the active queries of primitives, or null.
struct PrimitiveQueries {
  struct Stream {
    std::atomic<uint64_t>* generated = nullptr;
    std::atomic<uint64_t>* offered = nullptr;  // To transform feedback,
    std::atomic<uint64_t>* written = nullptr;  // which had room for these.
  };
  std::array<Stream, base::max_streams> streams{};
  std::atomic<uint64_t>* from_meshes = nullptr;
};

struct FeedbackBuffer {
  std::byte* data = nullptr;
  uint64_t size_bytes = 0;
  uint64_t written_bytes = 0;
};
using FeedbackBuffers = std::array<FeedbackBuffer, base::max_feedback_buffers>;

// A draw has a vertex or a mesh shader, never both, and both tessellation shaders or neither. Any other may be null.
struct GraphicsPrograms {
  const base::Program* vertex = nullptr;
  const base::Program* control = nullptr;
  const base::Program* evaluation = nullptr;
  const base::Program* geometry = nullptr;
  const base::Program* task = nullptr;
  const base::Program* mesh = nullptr;
  const base::Program* fragment = nullptr;

  bool operator==(const GraphicsPrograms&) const = default;

  // The stage whose outputs are rasterised.
  [[nodiscard]] const base::Program& last() const {
    if (mesh != nullptr) return *mesh;
    if (geometry != nullptr) return *geometry;
    return evaluation != nullptr ? *evaluation : *vertex;
  }
};

// What the pointers name must stay unchanged until the renderer is flushed or the pass ends.
struct Draw {
  const DrawState* state = nullptr;
  const Scissors* scissors = nullptr;
  const VertexInput* vertex_input = nullptr;
  const VertexBuffers* vertex_buffers = nullptr;
  const base::Bindings* bindings = nullptr;
  GraphicsPrograms programs;

  BufferRange indices;
  uint32_t index_bytes = 0;  // 1, 2 or 4; zero for a draw without indices.

  uint32_t count = 0;  // Of indices or vertices.
  uint32_t first = 0;
  int32_t vertex_offset = 0;
  uint32_t instance_count = 1;
  uint32_t first_instance = 0;
  uint32_t draw_index = 0;
  std::array<uint32_t, 3> group_count{};  // For a mesh draw, in place of the above.

  FeedbackBuffers* feedback = nullptr;  // While transform feedback is active. It is up to date after a flush.

  // Active queries, or null. They are added to, over all views, and are complete after a flush.
  std::atomic<uint64_t>* samples_passed = nullptr;
  const PrimitiveQueries* primitive_queries = nullptr;
  Statistics* statistics = nullptr;
  FragmentWatcher* watcher = nullptr;
};

}  // namespace tuff::raster
