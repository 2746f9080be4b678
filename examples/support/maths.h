// The parts of glm that the programs use, with Vulkan's clip space: depth from 0 to 1, and y pointing down.
#pragma once

#include <glm/common.hpp>
#include <glm/ext/matrix_clip_space.hpp>
#include <glm/ext/matrix_transform.hpp>
#include <glm/geometric.hpp>
#include <glm/mat4x4.hpp>
#include <glm/trigonometric.hpp>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <numbers>

namespace gfx {

constexpr float full_turn = 2 * std::numbers::pi_v<float>;

// Swap the two distances for reversed depth.
inline glm::mat4 perspective(float vertical_degrees, float aspect, float distance_at_0, float distance_at_1) {
  glm::mat4 projection = glm::perspectiveRH_ZO(glm::radians(vertical_degrees), aspect, distance_at_0, distance_at_1);
  projection[1][1] = -projection[1][1];
  return projection;
}

}  // namespace gfx
