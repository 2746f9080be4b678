// All-pairs gravity: a long loop of multiply-adds and reciprocal square roots over a storage buffer.
#include "bench/machine_limits.h"
#include "bench/workload.h"
#include "examples/support/procedural.h"

// Compiled shaders.
#include "n_body.comp.h"

namespace bench {

Frame create_n_body(gfx::Device& device, VkExtent2D extent) {
  struct Body {
    glm::vec3 position;
    float mass;
    glm::vec4 velocity;
  };
  const uint32_t count = extent.width * extent.height;
  std::vector<Body> bodies(count);
  for (uint32_t index = 0; index < count; ++index) {
    const auto random = [index](int salt) { return (2 * gfx::hash(static_cast<int>(index), salt)) - 1; };
    bodies[index] = {{random(0), random(1), random(2)}, (1 + random(3)) / static_cast<float>(count), glm::vec4(0)};
  }
  // Every frame takes the same step from the same start, so the result does not depend on the number of frames.
  const gfx::Buffer before = gfx::make_buffer(device, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, bodies);
  const gfx::Buffer after = gfx::make_buffer(device, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, bodies);
  const gfx::DescriptorSet set = gfx::make_set(device, {gfx::storage_buffer(before), gfx::storage_buffer(after)});
  const gfx::Layout layout(device, {set}, sizeof(count));
  const gfx::ComputeProgram program(device, layout, n_body_comp);

  const auto record = [=](VkCommandBuffer commands) {
    program.bind(commands);
    layout.bind(commands, 0, set, VK_PIPELINE_BIND_POINT_COMPUTE);
    layout.push(commands, count);
    vkCmdDispatch(commands, (count + 127) / 128, 1, 1);
    gfx::finish_compute_writes(commands);
  };
  // A wave of each velocity, fast enough that an error of a part in a hundred shows.
  const auto read_result = [=] {
    gfx::Picture picture = gfx::Picture::blank(extent.width, extent.height);
    auto byte = picture.rgba.begin();
    for (const Body& body : std::span(static_cast<const Body*>(after.data), count)) {
      const glm::vec4 texel = 128.0F + 127.0F * glm::sin(body.velocity * 2000.0F);
      for (int channel = 0; channel < 4; ++channel) *byte++ = static_cast<uint8_t>(texel[channel]);
    }
    return picture;
  };
  // A pair takes 3 differences, 6 multiply-adds and 3 products, besides its square root and division.
  return {.record = record, .read_result = read_result, .limit_ms = [count] {
            return multiply_add_ms(12.0 * count * count);
          }};
}

}  // namespace bench
