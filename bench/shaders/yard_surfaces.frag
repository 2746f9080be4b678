#version 450

layout(binding = 0) uniform sampler2D albedo_map;
layout(binding = 1) uniform sampler2D material_map;

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 world_normal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec4 surfaces[4];

void main() {
  surfaces[0] = texture(albedo_map, uv);
  surfaces[1] = vec4(0.5 + 0.5 * normalize(world_normal), 1.0);
  surfaces[2] = texture(material_map, uv);
  surfaces[3] = vec4(position, 1.0);
}
