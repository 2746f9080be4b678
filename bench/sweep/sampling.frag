#version 450
// Four reads of one texture for each pixel. The build defines one macro that names the kind of read.

layout(push_constant) uniform Parameters {
  vec2 along_x;  // How the coordinates change across the whole picture.
  vec2 along_y;
  vec2 origin;
  float lod;
};

#if defined(READ_line)
layout(binding = 0) uniform sampler1D image;
#define READ(at) texture(image, at.x)
#elif defined(READ_array)
layout(binding = 0) uniform sampler2DArray image;
#define READ(at) texture(image, vec3(at, 5.0 * uv.x))
#elif defined(READ_volume)
layout(binding = 0) uniform sampler3D image;
#define READ(at) texture(image, vec3(at, 0.4 * at.x + 0.3 * at.y))
#elif defined(READ_cube)
layout(binding = 0) uniform samplerCube image;
#define READ(at) texture(image, vec3(3.0 * at - 1.5, 1.0))
#elif defined(READ_cube_lod)
layout(binding = 0) uniform samplerCube image;
#define READ(at) textureLod(image, vec3(3.0 * at - 1.5, 1.0), lod)
#elif defined(READ_shadow)
layout(binding = 0) uniform sampler2DShadow image;
#define READ(at) vec4(texture(image, vec3(at, uv.y)))
#elif defined(READ_shadow_array)
layout(binding = 0) uniform sampler2DArrayShadow image;
#define READ(at) vec4(texture(image, vec4(at, 5.0 * uv.x, uv.y)))
#elif defined(READ_shadow_cube)
layout(binding = 0) uniform samplerCubeShadow image;
#define READ(at) vec4(texture(image, vec4(3.0 * at - 1.5, 1.0, uv.y)))
#elif defined(READ_shadow_gather)
layout(binding = 0) uniform sampler2DShadow image;
#define READ(at) textureGather(image, at, uv.y)
#elif defined(READ_integer)
layout(binding = 0) uniform usampler2D image;
#define READ(at) vec4(texture(image, at)) / 255.0
#else
layout(binding = 0) uniform sampler2D image;
#endif

#if defined(READ_plain)
#define READ(at) texture(image, at)
#elif defined(READ_lod)
#define READ(at) textureLod(image, at, lod + uv.x)
#elif defined(READ_gradient)
#define READ(at) textureGrad(image, at, along_x / 512.0, along_y / 512.0)
#elif defined(READ_offset)
#define READ(at) textureOffset(image, at, ivec2(2, -1))
#elif defined(READ_gather)
#define READ(at) textureGather(image, at)
#elif defined(READ_fetch)
#define READ(at) texelFetch(image, (ivec2(gl_FragCoord.xy) + 3 * index) & 511, 0)
#endif

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 pixel;

vec4 read(int index) {
  vec2 at = origin + uv.x * along_x + uv.y * along_y + float(index) * vec2(0.0113, 0.0071);
  return READ(at);
}

void main() { pixel = 0.25 * (read(0) + read(1) + read(2) + read(3)); }
