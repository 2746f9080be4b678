// Builds one command list. Binds and state changes are not commands: they edit the state here, and each draw or
// dispatch takes snapshots of it. Every call may throw std::bad_alloc.
#pragma once

#include <optional>

#include "base/values/result.h"
#include "cmdbuf/commands.h"
#include "cmdbuf/record/pipeline_state.h"
#include "cmdbuf/record/ray_pipeline.h"
#include "cmdbuf/record/snapshot.h"
#include "shader_store/shader.h"

namespace tuff::cmdbuf {

enum class BindPoint : uint8_t { graphics, compute, rays };

class Recorder {
 public:
  explicit Recorder(std::pmr::memory_resource* memory = std::pmr::new_delete_resource()) : arena_(memory) {}
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;

  void reset();  // Keeps the memory.
  void release_memory();
  // Afterwards the list may run: every shader in it has its code.
  base::Status finish();
  [[nodiscard]] const CommandList& list() const { return list_; }
  Arena& arena() { return arena_; }

  // The first error sticks until the next reset.
  void fail(base::Error error);
  [[nodiscard]] const std::optional<base::Error>& error() const { return error_; }

  void name_call(const char* call) { call_ = call; }  // For the commands that follow.

  template <class Command>
  void add(const Command& command) {
    CommandHeader* header = arena_.copy(CommandNode<Command>{{nullptr, Commands::tag_of<Command>(), call_}, command});
    (last_ == nullptr ? list_.first : last_->next) = header;
    last_ = header;
  }

  void allow_unrestricted_depth() { allows_unrestricted_depth_ = true; }
  void begin_pass(raster::Pass pass, const SharedAttachments& shared = {});
  void continue_pass() { bound_.in_pass = true; }  // For a secondary buffer that runs inside a pass.
  void end_pass();
  [[nodiscard]] bool in_pass() const { return bound_.in_pass; }
  // A bit for each colour attachment of the pass. A secondary buffer knows of none.
  [[nodiscard]] uint32_t color_attachments() const { return bound_.color_attachments; }
  void barrier();

  raster::DrawState& draw_state() { return bound_.draw_state.edit(); }
  raster::Scissors& scissors() { return bound_.scissors.edit(); }
  raster::VertexInput& vertex_input() { return bound_.vertex_input.edit(); }
  raster::VertexBuffers& vertex_buffers() { return bound_.vertex_buffers.edit(); }
  raster::FeedbackBuffers& feedback_buffers() { return bound_.feedback_buffers; }
  base::Bindings& bindings(BindPoint point) { return bound_.bindings[static_cast<size_t>(point)].edit(); }

  // Gives the state that shader objects imply, and then that of the pipeline if there is one.
  void replace_pipeline_state(const PipelineState* state);
  void set_rasterization_stream(uint32_t stream) { draw_state().rasterization_stream = bound_.dynamic_stream = stream; }
  void set_shading_rate(VkExtent2D size, const std::array<VkFragmentShadingRateCombinerOpKHR, 2>& combiners);
  void bind_shader(base::Stage stage, const shader_store::SharedShader& shader);  // Null unbinds.
  void bind_ray_pipeline(const SharedRayPipeline& pipeline);
  void bind_indices(raster::BufferRange indices, uint32_t index_bytes);
  void bind_set(BindPoint point, uint32_t set, std::span<const std::byte> memory,
                std::span<const uint32_t> dynamic_offsets);
  // Binds a copy of the set that was last pushed there, for the caller to write to.
  std::span<std::byte> push_set(BindPoint point, uint32_t set, uint32_t size_bytes);

  // With everything that is bound. The caller fills in the counts and adds the command.
  raster::Draw prepare_draw(DrawKind kind);
  compute::Dispatch prepare_dispatch();
  ray::Launch prepare_launch();
  [[nodiscard]] const BoundPrograms& programs() const { return bound_.programs; }

 private:
  static constexpr size_t bind_point_count = 3;

  struct Bound {
    Snapshot<raster::DrawState> draw_state;
    Snapshot<raster::Scissors> scissors;
    Snapshot<raster::VertexInput> vertex_input;
    Snapshot<raster::VertexBuffers> vertex_buffers;
    std::array<Snapshot<base::Bindings>, bind_point_count> bindings;
    std::array<std::array<std::span<const std::byte>, base::max_descriptor_sets>, bind_point_count> pushed_sets;
    BoundPrograms programs;
    const ray::Pipeline* ray_pipeline = nullptr;
    raster::FeedbackBuffers feedback_buffers{};
    raster::BufferRange indices;
    uint32_t index_bytes = 4;
    uint32_t dynamic_stream = 0;
    VkExtent2D dynamic_fragment_size{1, 1};
    std::array<VkFragmentShadingRateCombinerOpKHR, 2> dynamic_rate_combiners{};
    bool in_pass = false;
    uint32_t color_attachments = 0;
  };

  Arena arena_;
  CommandList list_;
  CommandHeader* last_ = nullptr;
  const char* call_ = "";
  Bound bound_;
  std::vector<shader_store::SharedShader> used_shaders_;  // Their code must outlive the commands that point at it.
  std::vector<SharedRayPipeline> used_ray_pipelines_;
  std::optional<base::Error> error_;
  bool allows_unrestricted_depth_ = false;
};

}  // namespace tuff::cmdbuf
