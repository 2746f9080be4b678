#include "tests/raster/random_scene.h"

#include "base/diagnostics/log.h"
#include "tests/raster/probe_shader.h"

namespace tuff::test {
namespace {

namespace slot = base::slot;
using base::SlotUse;

// The element's channels, with one code for every NaN.
std::array<uint32_t, 4> comparable_channels(const texel::FormatInfo& format, const std::byte* element) {
  std::array<uint32_t, 4> words{};
  std::memcpy(words.data(), element, format.element_bytes);
  std::array<uint32_t, 4> channels{};
  for (size_t i = 0; i < 4; ++i) {
    const auto [shift_bits, bits] = format.channels[i];
    if (bits == 0) continue;
    const uint32_t mask = ~0U >> (32 - bits);
    channels[i] = words[shift_bits / 32] >> shift_bits % 32 & mask;
    const bool has_sign = format.numeric == texel::Numeric::sfloat;
    if (!has_sign && format.numeric != texel::Numeric::ufloat) continue;
    const uint32_t infinity = bits == 32 ? 0x7F800000U : 31U << (bits - (has_sign ? 6 : 5));
    if ((channels[i] & mask >> (has_sign ? 1 : 0)) > infinity) channels[i] = ~0U;
  }
  return channels;
}

std::string difference_between(const texel::Surface& a, const texel::Surface& b) {
  if (std::memcmp(a.texels, b.texels, a.layer_pitch_bytes * a.layers) == 0) return "";
  for (uint32_t i = 0; i < a.width * a.height * a.samples * a.layers; ++i) {
    const uint32_t x = i % a.width;
    const uint32_t y = i / a.width % a.height;
    const uint32_t sample = i / a.width / a.height % a.samples;
    const uint32_t layer = i / a.width / a.height / a.samples;
    const auto first = comparable_channels(*a.format, a.element(x, y, layer, sample));
    const auto second = comparable_channels(*a.format, b.element(x, y, layer, sample));
    if (first == second) continue;
    return base::format_text("format %d at (%u, %u) sample %u: %x %x %x %x and %x %x %x %x", a.format->format, x, y,
                             sample, first[0], first[1], first[2], first[3], second[0], second[1], second[2],
                             second[3]);
  }
  return "";
}

}  // namespace

RandomScene::RandomScene(uint32_t seed, bool keeps_indices)
    : dice_(seed),
      width_(1 + dice_.below(seed % 8 == 0 ? 330 : 140)),
      height_(1 + dice_.below(seed % 8 == 0 ? 200 : 80)),
      samples_(dice_.one_in(4) ? 2U << dice_.below(3) : 1),
      layers_(dice_.one_in(10) ? 2 : 1),
      is_plain_(dice_.one_in(2)) {
  vertex_input_.bindings[0].stride_bytes = sizeof(Vertex);
  vertex_input_.attributes[0] = {VK_FORMAT_R32G32B32A32_SFLOAT, 0, offsetof(Vertex, position)};
  vertex_input_.attributes[1] = {
      dice_.one_of({VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_R32G32B32_SFLOAT}), 0,
      offsetof(Vertex, color)};
  choose_pass();
  for (uint32_t count = 1 + dice_.below(7); count != 0; --count) add_step(keeps_indices);
}

raster::Attachment RandomScene::make_attachment(VkFormat format, VkImageAspectFlagBits aspect) {
  const TestImage& image = images_.emplace_back(format, aspect, width_, height_, samples_, layers_);
  std::minstd_rand noise(dice_.bits());
  const bool is_float_depth = format == VK_FORMAT_D32_SFLOAT;
  for (size_t offset = 0; offset < image.memory().size(); offset += 4) {
    const auto bits = static_cast<uint32_t>(noise() * 3);
    const uint32_t word = is_float_depth ? std::bit_cast<uint32_t>(static_cast<float>(bits) * 0x1p-32F) : bits;
    std::memcpy(&image.memory()[offset], &word, 4);
  }

  raster::Attachment attachment = {.surface = image.surface()};
  if (!dice_.one_in(3)) attachment.load_op = VK_ATTACHMENT_LOAD_OP_CLEAR;
  for (float& value : attachment.clear_value.color.float32) value = dice_.between(0, 1);
  if (aspect != VK_IMAGE_ASPECT_COLOR_BIT)
    attachment.clear_value.depthStencil = {dice_.one_of({0.0F, 0.5F, 1.0F}), dice_.bits()};
  if (dice_.one_in(5)) {
    attachment.store_op = VK_ATTACHMENT_STORE_OP_DONT_CARE;
  } else {
    kept_images_.push_back(&image);
  }
  if (samples_ > 1 && dice_.one_in(2)) {
    kept_images_.push_back(&images_.emplace_back(format, aspect, width_, height_, 1, layers_));
    attachment.resolve_surface = images_.back().surface();
    attachment.resolve_mode =
        aspect == VK_IMAGE_ASPECT_COLOR_BIT ? VK_RESOLVE_MODE_AVERAGE_BIT : VK_RESOLVE_MODE_MAX_BIT;
  }
  return attachment;
}

VkRect2D RandomScene::any_rectangle() {
  const uint32_t x = dice_.below(width_ / 2 + 1);
  const uint32_t y = dice_.below(height_ / 2 + 1);
  return {{static_cast<int32_t>(x), static_cast<int32_t>(y)},
          {1 + dice_.below(width_ - x), 1 + dice_.below(height_ - y)}};
}

void RandomScene::choose_pass() {
  static const std::vector<VkFormat> formats = formats_with(VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT);
  pass_.layer_count = layers_;
  if (layers_ > 1 && dice_.one_in(2)) pass_.view_mask = 1 + dice_.below(3);
  pass_.area = dice_.one_in(5) ? any_rectangle() : VkRect2D{{0, 0}, {width_, height_}};
  for (uint32_t i = 0, count = dice_.one_of({0, 1, 1, 1, 2, 3, 8}); i < count; ++i) {
    const VkFormat usual = dice_.one_of({VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_R16G16B16A16_SFLOAT,
                                         VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_B10G11R11_UFLOAT_PACK32});
    pass_.colors[i] =
        make_attachment(dice_.one_in(3) ? usual : formats[dice_.below(formats.size())], VK_IMAGE_ASPECT_COLOR_BIT);
  }
  const VkFormat depth = dice_.one_of({VK_FORMAT_D16_UNORM, VK_FORMAT_X8_D24_UNORM_PACK32, VK_FORMAT_D32_SFLOAT});
  pass_.depth = make_attachment(depth, VK_IMAGE_ASPECT_DEPTH_BIT);
  pass_.stencil = make_attachment(VK_FORMAT_S8_UINT, VK_IMAGE_ASPECT_STENCIL_BIT);
}

void RandomScene::choose_rasterisation(raster::DrawState& state) {
  state.topology =
      dice_.one_in(2) ? VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST : dice_.up_to(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN);
  state.provoking_vertex_last = dice_.one_in(2);
  state.samples = samples_;
  state.viewports[0] = {0, 0, static_cast<float>(width_), static_cast<float>(height_), 0, 1};
  state.viewport_count = 2;
  state.viewports[1] = {5, 2, static_cast<float>(width_) / 2, static_cast<float>(height_), 0.3F, 0.6F};
  state.cull_mode = dice_.one_in(4) ? dice_.below(3) : 0;
  state.line_width = dice_.one_of({1.0F, 1.0F, 2.5F, 9.0F});
  if (is_plain_) return;
  if (dice_.one_in(4)) state.viewports[0] = {3.25F, dice_.between(40, 90), dice_.between(9, 150), -50, 0.9F, 0.2F};
  state.depth_clamp = dice_.one_in(5);
  state.depth_negative_one_to_one = dice_.one_in(8);
  if (dice_.one_in(6)) state.polygon_mode = dice_.up_to(VK_POLYGON_MODE_POINT);
  state.depth_bias = dice_.one_in(4);
  state.depth_bias_constant = dice_.between(-999, 999);
  state.depth_bias_slope = dice_.between(-2, 2);
  if (dice_.one_in(8)) state.conservative_mode = dice_.up_to(VK_CONSERVATIVE_RASTERIZATION_MODE_UNDERESTIMATE_EXT);
  state.line_mode = dice_.up_to(VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH);
  state.line_stipple = dice_.one_in(4);
  state.line_stipple_pattern = static_cast<uint16_t>(dice_.bits());
  state.discard_rectangle_test = dice_.one_in(8);
  state.discard_rectangle_mode = dice_.up_to(VK_DISCARD_RECTANGLE_MODE_EXCLUSIVE_EXT);
  state.discard_rectangle_count = 1;
  state.discard_rectangles[0] = any_rectangle();
  state.custom_sample_locations = dice_.one_in(8);
  for (VkSampleLocationEXT& location : state.sample_locations) location = {dice_.between(0, 1), dice_.between(0, 1)};
  if (dice_.one_in(8)) state.sample_mask = dice_.bits();
  if (dice_.one_in(8)) state.min_sample_shading = 1;
  state.alpha_to_coverage = dice_.one_in(8);
  state.alpha_to_one = dice_.one_in(8);
  if (dice_.one_in(10)) state.fragment_size = {1U << dice_.below(3), 1U << dice_.below(3)};
}

void RandomScene::choose_tests(raster::DrawState& state) {
  state.depth_test = !dice_.one_in(3);
  state.depth_write = !dice_.one_in(4);
  state.depth_compare = dice_.one_in(2) ? VK_COMPARE_OP_LESS_OR_EQUAL : dice_.up_to(VK_COMPARE_OP_ALWAYS);
  if (is_plain_) return;
  state.depth_bounds_test = dice_.one_in(8);
  state.min_depth_bound = dice_.between(0, 0.5F);
  state.stencil_test = dice_.one_in(4);
  const bool only_marks = dice_.one_in(2);  // Failing the depth test then has no other effect.
  for (VkStencilOpState& face : state.stencil) {
    const auto op = [&] { return dice_.up_to(VK_STENCIL_OP_DECREMENT_AND_WRAP); };
    face = {op(), op(), op(), dice_.up_to(VK_COMPARE_OP_ALWAYS), dice_.bits(), dice_.bits(), dice_.bits()};
    if (dice_.one_in(2)) face.compareOp = VK_COMPARE_OP_ALWAYS;
    if (only_marks) face.depthFailOp = VK_STENCIL_OP_KEEP;
    if (only_marks && dice_.one_in(2)) face.failOp = VK_STENCIL_OP_KEEP;
  }
}

void RandomScene::choose_blending(raster::DrawState& state) {
  if (dice_.one_in(2)) return;
  for (raster::BlendState& blend : state.blend) {
    const bool is_usual = dice_.one_in(2);
    const auto factor = [&] {
      if (!is_usual) return dice_.up_to(VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA);
      return dice_.one_of(
          {VK_BLEND_FACTOR_ZERO, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA});
    };
    const auto op = [&] { return is_usual ? VK_BLEND_OP_ADD : dice_.up_to(VK_BLEND_OP_MAX); };
    blend = {
        !dice_.one_in(5), {factor(), factor(), op(), factor(), factor(), op()}, dice_.one_in(5) ? dice_.below(16) : 15};
    if (dice_.one_in(30)) blend.advanced.advancedBlendOp = VK_BLEND_OP_SCREEN_EXT;
  }
  for (float& constant : state.blend_constants) constant = dice_.one_in(8) ? dice_.special() : dice_.between(-1, 2);
  state.logic_op_enable = dice_.one_in(12);
  state.logic_op = dice_.up_to(VK_LOGIC_OP_SET);
  if (dice_.one_in(8)) state.color_write_enables = dice_.bits();
}

void RandomScene::choose_shaders(Step& step) {
  step.vertex_shader = pass_through_vertex_shader();
  step.vertex_shader.entry = [](base::Invocation* call) {
    pass_through_vertex_shader().entry(call);
    for (uint32_t lane = 0; lane < base::lane_count; ++lane) {
      call->outputs[slot::layer].lane[lane] = call->outputs[slot::viewport_index].lane[lane] =
          call->inputs[0].lane[lane] >> 9 & 1U;
      call->outputs[slot::point_size].lane[lane] = std::bit_cast<uint32_t>(9 * lane_float(call->inputs[4], lane));
      call->outputs[slot::clip_distance].lane[lane] = std::bit_cast<uint32_t>(lane_float(call->inputs[5], lane) - 0.3F);
    }
  };
  if (dice_.one_in(2)) step.vertex_shader.info.outputs[slot::point_size] = SlotUse::used;
  if (dice_.one_in(10)) step.vertex_shader.info.outputs[slot::viewport_index] = SlotUse::used;
  if (layers_ > 1 && pass_.view_mask == 0) step.vertex_shader.info.outputs[slot::layer] = SlotUse::used;
  if (dice_.one_in(8)) step.vertex_shader.info.outputs[slot::clip_distance] = SlotUse::used;

  step.fragment_shader = color_fragment_shader(dice_.one_in(4) ? SlotUse::flat : SlotUse::perspective);
  step.fragment_shader.entry = run_probe_shader;
  base::ShaderInfo& info = step.fragment_shader.info;
  std::fill_n(info.outputs.begin(), dice_.one_in(8) ? dice_.below(40) : 40, SlotUse::used);
  info.needs_quads = dice_.one_in(2);
  info.discards = dice_.one_in(4);
  if (dice_.one_in(4)) std::fill_n(&info.inputs[slot::position], 4, SlotUse::used);
  const auto sometimes = [&](SlotUse& use, SlotUse value = SlotUse::used) {
    if (dice_.one_in(is_plain_ ? 60 : 10)) use = value;
  };
  sometimes(info.inputs[1], SlotUse::linear);
  sometimes(info.inputs[2], SlotUse::perspective_centroid);
  sometimes(info.inputs[slot::barycentrics + 1], SlotUse::perspective);
  for (const uint32_t index : {slot::front_facing, slot::primitive_id, slot::point_coord, slot::sample_mask,
                               slot::layer, slot::viewport_index})
    sometimes(info.inputs[index]);
  for (const uint32_t index : {slot::fragment_depth, slot::sample_mask, slot::stencil_reference})
    sometimes(info.outputs[index]);
  // What a helper lane sees of its coverage depends on when the tests run, which is not defined.
  const bool is_coarse = step.state.fragment_size.width * step.state.fragment_size.height > 1;
  if ((is_coarse && info.inputs[2] == SlotUse::perspective_centroid) || info.inputs[slot::sample_mask] == SlotUse::used)
    info.needs_quads = false;
  info.per_sample = !is_plain_ && dice_.one_in(10);
  info.has_side_effects = dice_.one_in(12);
  info.early_fragment_tests = dice_.one_in(12);

  // Which samples another invocation of the same fragment has written by then is not defined, and nor are a NaN's bits.
  const texel::Surface& read =
      dice_.one_in(2) || pass_.colors[0].surface.texels == nullptr ? pass_.depth.surface : pass_.colors[0].surface;
  const bool is_defined = layers_ == 1 && !info.early_fragment_tests && !info.per_sample &&
                          step.state.min_sample_shading == 0 && !is_coarse &&
                          (&read == &pass_.depth.surface || read.format->numeric < texel::Numeric::ufloat);
  info.reads_attachments = dice_.one_in(8) && is_defined;
  if (info.reads_attachments) std::fill_n(&info.inputs[slot::position], 2, SlotUse::used);
  info.depends_on_inputs_alone = !info.has_side_effects && !info.reads_attachments;
  const ProbeArguments arguments = {&side_effects_, read};
  std::memcpy(step.bindings.push_constants.data(), &arguments, sizeof(arguments));
}

std::vector<Vertex> RandomScene::make_vertices() {
  const float reach = dice_.one_of({0.02F, 0.1F, 0.6F, 3.0F});
  const bool has_special_values = dice_.one_in(5);
  const bool has_perspective = dice_.one_in(2);
  const auto component = [&] {
    return has_special_values && dice_.one_in(4) ? dice_.special() : dice_.between(-0.1F, 1.1F);
  };
  std::vector<Vertex> vertices;
  for (uint32_t count = 1 + dice_.below(reach < 0.5F ? 90 : 8); count != 0; --count) {
    const Vec4 centre = {dice_.between(-1, 1), dice_.between(-1, 1), dice_.between(0, 1)};
    const Vec4 color = {component(), component(), component(), component()};
    const bool has_one_color = dice_.one_in(2);
    const float tilt = dice_.one_of({0.0F, 0.1F, 0.7F});
    for (int corner = 0; corner < 3; ++corner) {
      const float w = !has_perspective   ? 1
                      : dice_.one_in(10) ? dice_.one_of({-0.5F, 1e-3F, 3e4F})
                                         : dice_.between(1, 3);
      const float far = dice_.one_in(60) ? 1e4F : reach;
      vertices.push_back({{(centre[0] + dice_.between(-far, far)) * w, (centre[1] + dice_.between(-far, far)) * w,
                           (centre[2] + dice_.between(-tilt, tilt)) * w, w},
                          has_one_color ? color : Vec4{component(), component(), component(), component()}});
    }
    if (has_special_values && dice_.one_in(8)) vertices.back().position[dice_.below(4)] = dice_.special();
  }
  return vertices;
}

void RandomScene::add_step(bool keeps_indices) {
  const Step* const previous = steps_.empty() ? nullptr : &steps_.back();
  Step& step = steps_.emplace_back();
  if (previous != nullptr && dice_.one_in(4)) {
    step.draw = previous->draw;
  } else {
    choose_rasterisation(step.state);
    choose_tests(step.state);
    choose_blending(step.state);
    choose_shaders(step);
    step.draw = {
        .state = &step.state,
        .vertex_input = &vertex_input_,
        .bindings = &step.bindings,
        .programs = {.vertex = &step.vertex_shader, .fragment = dice_.one_in(12) ? nullptr : &step.fragment_shader}};
  }
  step.scissors[0] = dice_.one_in(5) ? any_rectangle() : pass_.area;
  step.scissors[1] = pass_.area;
  step.flushes = dice_.one_in(12);
  if (dice_.one_in(8)) {
    step.clear = {1 + dice_.below(7), 0, {.color = {{dice_.between(0, 1), 0.3F, 0.6F, 1}}}};
    step.clear_rect = {any_rectangle(), 0, 1};
  }

  // Indices that lie close together and those that lie far apart are numbered in different ways.
  const std::vector<Vertex> vertices = make_vertices();
  const uint32_t spread = dice_.one_of({0U, 1U, 40U});
  std::vector<Vertex> stored = vertices;
  std::vector<uint16_t> indices;
  if (spread != 0 && keeps_indices) stored.resize((vertices.size() - 1) * spread + 1);
  for (size_t i = 0; i < vertices.size() && spread != 0; ++i) {
    const size_t index = dice_.one_in(6) ? i - dice_.below(std::min<size_t>(i, 5) + 1) : i;
    if (keeps_indices) indices.push_back(static_cast<uint16_t>(index * spread));
    stored[keeps_indices ? index * spread : i] = vertices[index];
  }
  step.vertices = GuardedBytes::copy_of(stored);
  step.indices = GuardedBytes::copy_of(indices);
  step.buffers[0] = {step.vertices.bytes().data(), step.vertices.bytes().size()};
  step.draw.scissors = &step.scissors;
  step.draw.vertex_buffers = &step.buffers;
  step.draw.indices = {step.indices.bytes().data(), step.indices.bytes().size()};
  step.draw.index_bytes = indices.empty() ? 0 : 2;
  step.draw.count = static_cast<uint32_t>(vertices.size());
  step.draw.instance_count = dice_.one_in(8) ? 2 : 1;
  step.draw.samples_passed = dice_.one_in(2) ? &samples_passed_ : nullptr;
}

void RandomScene::render(AwaitedRenderer& renderer) {
  renderer.begin_pass(pass_);
  for (const Step& step : steps_) {
    if (step.clear.aspectMask != 0) renderer.clear_attachment(step.clear, step.clear_rect);
    renderer.draw(step.draw);
    if (step.flushes) renderer.end_segment();
  }
  renderer.end_pass();
}

std::string RandomScene::difference_from(const RandomScene& other) const {
  for (size_t i = 0; i < kept_images_.size(); ++i) {
    std::string difference = difference_between(kept_images_[i]->surface(), other.kept_images_[i]->surface());
    if (!difference.empty()) return difference;
  }
  if (samples_passed_ != other.samples_passed_) return "the samples that passed";
  return side_effects_ != other.side_effects_ ? "the side effects" : "";
}

}  // namespace tuff::test
