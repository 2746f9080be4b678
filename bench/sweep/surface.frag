#version 450
#extension GL_EXT_nonuniform_qualifier : require
// A colour that varies across the primitive, by way of one feature. The build defines one macro that names it.

#if defined(SURFACE_centroid)
layout(location = 0) centroid in vec2 uv;
#elif defined(SURFACE_per_sample)
layout(location = 0) sample in vec2 uv;
#elif defined(SURFACE_linear)
layout(location = 0) noperspective in vec2 uv;
#else
layout(location = 0) in vec2 uv;
#endif
#if defined(SURFACE_varyings)
layout(location = 1) in vec4 more[8];
#endif
layout(location = 9) flat in uint shape;
layout(location = 0) out vec4 pixel;

layout(binding = 0) uniform sampler2D image;
layout(binding = 1) buffer Lists {
  uint count;
  uint heads[512 * 512];
  uvec4 fragments[];
};
layout(binding = 2) uniform Table { vec4 table[256]; };
layout(binding = 3) uniform sampler2D images[8];

void main() {
  pixel = vec4(0.2 * uv, 0.1, 0.3 + 0.2 * uv.x);
#if defined(SURFACE_depth)
  gl_FragDepth = gl_FragCoord.z + 0.001 * uv.x;
#elif defined(SURFACE_facing)
  pixel.b = gl_FrontFacing ? 0.25 : 0.75;
#elif defined(SURFACE_derivatives)
  pixel.b = 4.0 * length(fwidth(uv));
#elif defined(SURFACE_varyings)
  for (int index = 0; index < 8; ++index) pixel += 0.01 * more[index];
#elif defined(SURFACE_sprite)
  pixel *= texture(image, gl_PointCoord);
#elif defined(SURFACE_foliage)
  pixel = texture(image, 0.08 * uv);
  if (pixel.r < 0.5) discard;
#elif defined(SURFACE_bindless)
  pixel = 0.5 * (texture(images[nonuniformEXT(shape & 7)], 0.08 * uv) + texture(images[nonuniformEXT(shape >> 3 & 7)], 0.04 * uv));
#elif defined(SURFACE_local_array)
  vec4 layers[4];
  for (int index = 0; index < 4; ++index) layers[index] = texture(image, 0.02 * uv * (1 + index));
  pixel = mix(layers[shape & 3], layers[shape >> 2 & 3], 0.3);
#elif defined(SURFACE_table)
  for (int index = 0; index < 4; ++index) pixel += 0.1 * table[(int(gl_FragCoord.x) / 3 + 7 * index) & 255];
#elif defined(SURFACE_march)
  // A loop of reads that ends at another turn in each pixel, as in parallax mapping.
  vec2 at = 0.08 * uv;
  for (float height = 0.75; height > textureLod(image, at, 0.0).r; height -= 0.05) at += 0.001;
  pixel.rg = 2.0 * at;
#elif defined(SURFACE_lists)
  // Order-independent transparency links each pixel's fragments.
  uint own = atomicAdd(count, 1);
  uint next = atomicExchange(heads[int(gl_FragCoord.y) * 512 + int(gl_FragCoord.x)], own);
  if (own < fragments.length()) fragments[own] = uvec4(packUnorm4x8(pixel), floatBitsToUint(gl_FragCoord.z), next, 0);
#endif
}
