#include "cmdbuf/record/recorder.h"

#include <algorithm>
#include "base/settings.h"
#include "cmdbuf/record/shuffle.h"

namespace tuff::cmdbuf {

void Recorder::reset() {
  arena_.rewind();
  list_ = {};
  last_ = nullptr;
  bound_ = {};
  used_shaders_.clear();
  used_ray_pipelines_.clear();
  error_.reset();
}

void Recorder::release_memory() {
  reset();
  arena_.trim();
  used_shaders_.shrink_to_fit();
}

base::Status Recorder::finish() {
  if (const std::optional<uint64_t>& seed = base::settings().shuffle_seed) shuffle_commands(list_, *seed);
  return error_ ? *error_ : shader_store::finish_all(used_shaders_);
}

void Recorder::fail(base::Error error) {
  if (!error_) error_ = std::move(error);
}

void Recorder::begin_pass(raster::Pass pass, const SharedAttachments& shared) {
  pass.allows_unrestricted_depth = allows_unrestricted_depth_;
  add(BeginPass{pass, shared});
  bound_.color_attachments = 0;
  for (size_t i = 0; i < pass.colors.size(); ++i)
    bound_.color_attachments |= (pass.colors[i].surface.texels != nullptr ? 1U : 0U) << i;
  bound_.in_pass = true;
  draw_state().attachment_locations = raster::DrawState{}.attachment_locations;
}

void Recorder::end_pass() {
  add(EndPass{});
  bound_.in_pass = false;
}

void Recorder::barrier() {
  if (bound_.in_pass || base::settings().shuffle_seed) add(PassBarrier{});
}

void Recorder::replace_pipeline_state(const PipelineState* state) {
  reset_pipeline_only_state(draw_state());
  // Not every draw that uses these has to set them, and it must not get those of an earlier pipeline.
  draw_state().rasterization_stream = bound_.dynamic_stream;
  set_shading_rate(bound_.dynamic_fragment_size, bound_.dynamic_rate_combiners);
  if (state != nullptr) state->copy_to(draw_state(), scissors(), vertex_input());
}

void Recorder::set_shading_rate(VkExtent2D size, const std::array<VkFragmentShadingRateCombinerOpKHR, 2>& combiners) {
  draw_state().fragment_size = bound_.dynamic_fragment_size = size;
  draw_state().rate_combiners = bound_.dynamic_rate_combiners = combiners;
}

void Recorder::bind_shader(base::Stage stage, const shader_store::SharedShader& shader) {
  const base::Program* wanted = shader ? &shader->program() : nullptr;
  if (wanted != nullptr && wanted != bound_.programs[stage]) used_shaders_.push_back(shader);
  bound_.programs[stage] = wanted;
}

void Recorder::bind_ray_pipeline(const SharedRayPipeline& pipeline) {
  if (!pipeline || bound_.ray_pipeline == &pipeline->pipeline) return;
  used_ray_pipelines_.push_back(pipeline);
  used_shaders_.insert(used_shaders_.end(), pipeline->shaders.begin(), pipeline->shaders.end());
  bound_.ray_pipeline = &pipeline->pipeline;
}

void Recorder::bind_indices(raster::BufferRange indices, uint32_t index_bytes) {
  bound_.indices = indices;
  bound_.index_bytes = index_bytes;
  if (bound_.draw_state.value().restart_index) draw_state().restart_index.reset();
}

void Recorder::bind_set(BindPoint point, uint32_t set, std::span<const std::byte> memory,
                        std::span<const uint32_t> dynamic_offsets) {
  bindings(point).sets[set] = {
      .base = memory.data(),
      .dynamic_offsets = dynamic_offsets.empty() ? nullptr : arena_.copy_array(dynamic_offsets),
      .size_bytes = static_cast<uint32_t>(memory.size()),
      .dynamic_offset_count = static_cast<uint32_t>(dynamic_offsets.size()),
  };
}

std::span<std::byte> Recorder::push_set(BindPoint point, uint32_t set, uint32_t size_bytes) {
  std::span<const std::byte>& previous = bound_.pushed_sets[static_cast<size_t>(point)][set];
  const std::span<std::byte> memory(arena_.allocate(size_bytes), size_bytes);
  const auto copied_end = std::copy_n(previous.begin(), std::min(previous.size(), memory.size()), memory.begin());
  std::fill(copied_end, memory.end(), std::byte{0});
  previous = memory;
  bind_set(point, set, memory, {});
  return memory;
}

raster::Draw Recorder::prepare_draw(DrawKind kind) {
  const bool indexed = kind == DrawKind::indexed;
  return {
      .state = bound_.draw_state.freeze(arena_),
      .scissors = bound_.scissors.freeze(arena_),
      .vertex_input = bound_.vertex_input.freeze(arena_),
      .vertex_buffers = bound_.vertex_buffers.freeze(arena_),
      .bindings = bound_.bindings[static_cast<size_t>(BindPoint::graphics)].freeze(arena_),
      .programs = bound_.programs.for_draw(kind),
      .indices = indexed ? bound_.indices : raster::BufferRange{},
      .index_bytes = indexed ? bound_.index_bytes : 0,
  };
}

compute::Dispatch Recorder::prepare_dispatch() {
  return {
      .program = bound_.programs[base::Stage::compute],
      .bindings = bound_.bindings[static_cast<size_t>(BindPoint::compute)].freeze(arena_),
  };
}

ray::Launch Recorder::prepare_launch() {
  return {bound_.ray_pipeline, bound_.bindings[static_cast<size_t>(BindPoint::rays)].freeze(arena_)};
}

}  // namespace tuff::cmdbuf
