#version 450
#extension GL_ARB_gpu_shader_int64 : require
#extension GL_KHR_shader_subgroup_arithmetic : require
#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_KHR_shader_subgroup_shuffle : require
// One kind of work for each pixel, whose colour is the result. The build defines one macro that names the kind.

#if defined(KERNEL_convolution) || defined(KERNEL_transpose) || defined(KERNEL_escape)
layout(local_size_x = 8, local_size_y = 8) in;
#else
layout(local_size_x = 128) in;
#endif

struct Particle {
  vec3 position;
  float age;
  vec3 velocity;
  uint kind;
};

layout(push_constant) uniform Parameters { uint side; };
layout(binding = 0) readonly buffer Words { uint words[]; };  // Random, eight for each pixel.
layout(binding = 1) readonly buffer Floats { float floats[]; };  // As many, from 0 to 1.
layout(binding = 1) readonly buffer Vectors { vec4 vectors[]; };
layout(binding = 1) readonly buffer Particles { Particle particles[]; };
layout(binding = 2) buffer Pixels { uint pixels[]; };
layout(binding = 3) buffer Counts { uint counts[]; };
layout(binding = 3) buffer Moved { Particle moved[]; };

shared uint common_words[128];

uint work(uint own) {
  uint local = gl_LocalInvocationIndex;
  uint word = words[own];
  vec4 color = vec4(0.0);
#if defined(KERNEL_int64)
  uint64_t state = word;
  for (int turn = 0; turn < 8; ++turn) state = (state ^ state >> 31) * 0x9E3779B97F4A7C15ul + turn;
  return uint(state >> 20);
#elif defined(KERNEL_int64_remainder)
  return uint((uint64_t(word) * words[own + side]) % (uint64_t(side) * 0x1234567ul + 1));
#elif defined(KERNEL_division)
  uint sum = 0;
  for (uint turn = 0; turn < 4; ++turn) sum += word / (side + turn) + word % (own + turn + 1) + (word + turn) % 1000;
  return sum;
#elif defined(KERNEL_bits)
  for (int turn = 0; turn < 8; ++turn)
    word = bitfieldReverse(word) * 5 + bitCount(word) + findMSB(word) + bitfieldExtract(word, int(word & 15), 7);
  return word;
#elif defined(KERNEL_doubles)
  double sum = floats[own];
  for (int turn = 1; turn < 17; ++turn) sum = sum * 0.75lf + sqrt(sum + turn) / 24.0lf;
  color = vec4(sum);
#elif defined(KERNEL_functions)
  vec4 x = vectors[own];
  color = 0.2 * (abs(sin(9.0 * x)) + exp(-x) + pow(x, x.yzwx + 0.5) + atan(x, x.wxyz + 0.1) * 0.6 + log(1.0 + x));
#elif defined(KERNEL_noise)
  vec2 at = vec2(own % side, own / side) / 64.0;
  for (int octave = 0; octave < 5; ++octave, at *= 2.0) {
    uvec4 cell = uvec2(at).xxxx + uvec4(0, 1, 0, 1) + 57 * (uvec2(at).yyyy + uvec4(0, 0, 1, 1));
    vec4 corners = vec4((cell * cell * 15731 + 789221) * cell >> 8) / 16777216.0;
    vec2 along = smoothstep(0.0, 1.0, fract(at));
    color = 0.5 * color + 0.5 * mix(mix(corners.x, corners.y, along.x), mix(corners.z, corners.w, along.x), along.y);
  }
#elif defined(KERNEL_escape)
  vec2 start = vec2(own % side, own / side) / side * 2.5 - vec2(2.0, 1.25);
  int turns = 0;
  for (vec2 z = start; turns < 128 && dot(z, z) < 4.0; ++turns) z = vec2(z.x * z.x - z.y * z.y, 2.0 * z.x * z.y) + start;
  color = vec4(turns / 512.0);
#elif defined(KERNEL_switch)
  for (int turn = 0; turn < 8; ++turn) {
    switch (word >> 29) {
      case 0: word = word * 69069 + 1; break;
      case 1: word ^= word << 13; break;
      case 2: word += words[own + turn]; break;
      case 3: word = ~word * 3; break;
      case 4: word = word << 7 | word >> 25; break;
      default: word = word * word + turn;
    }
  }
  return word;
#elif defined(KERNEL_local_sort)
  uint sorted[8];
  for (int count = 0; count < 8; ++count) {
    uint next = words[own + count * side];
    int place = count;
    for (; place > 0 && sorted[place - 1] > next; --place) sorted[place] = sorted[place - 1];
    sorted[place] = next;
  }
  return sorted[word & 7];
#elif defined(KERNEL_shared_sort)
  common_words[local] = word;
  for (uint run = 2; run <= 128; run *= 2) {
    for (uint distance = run / 2; distance > 0; distance /= 2) {
      barrier();
      uint other = local ^ distance;
      if (other > local && common_words[local] > common_words[other] == ((local & run) == 0)) {
        uint held = common_words[local];
        common_words[local] = common_words[other];
        common_words[other] = held;
      }
    }
  }
  barrier();
  return common_words[local];
#elif defined(KERNEL_reduction)
  common_words[local] = word;
  for (uint count = 64; count > 0; count /= 2) {
    barrier();
    if (local < count) common_words[local] += common_words[local + count];
  }
  barrier();
  return common_words[0];
#elif defined(KERNEL_subgroups)
  // Each term comes out the same at any subgroup size.
  uint sum = 0;
  for (uint turn = 0; turn < 8; ++turn, word *= 69069) {
    sum += subgroupShuffleXor(word, 1 + (turn & 1)) + subgroupInclusiveAdd(word) - subgroupExclusiveAdd(word);
    sum += uint(subgroupMax(word) < word) + uint(subgroupBallotBitCount(subgroupBallot(int(word) < 0)) > 64);
  }
  return sum;
#elif defined(KERNEL_search)
  uint place = 0;
  for (uint stride = 1 << 13; stride > 0; stride /= 2) place += words[place + stride] < word ? stride : 0;
  return words[place];
#elif defined(KERNEL_atomics)
  atomicAdd(counts[word >> 22], 1);
  atomicMax(counts[1024 + (word & 0xFFFF)], word);
  if (word % 4 == 0) counts[0x20000 + atomicAdd(counts[0x1FFFF], 1) % 0x10000] = word;
  return word;
#elif defined(KERNEL_structs)
  Particle particle = particles[own];
  particle.velocity += 0.01 * normalize(0.5 - particle.position);
  particle.position += 0.01 * particle.velocity;
  if ((particle.age += 0.1) > 1.0) particle.velocity *= -1.0;
  moved[own] = particle;
  color = vec4(particle.position, particle.age);
#elif defined(KERNEL_matrices)
  uint first = own / 2 * 4;
  mat4 matrix = mat4(vectors[first], vectors[first + 1], vectors[first + 2], vectors[first + 3]) + mat4(4.0);
  color = inverse(matrix) * matrix * vectors[own];
#elif defined(KERNEL_packing)
  for (uint turn = 0; turn < 4; ++turn) {
    uint bits = words[4 * own + turn];
    color += 0.1 * (unpackUnorm4x8(bits) + unpackHalf2x16(packHalf2x16(abs(unpackSnorm2x16(bits)))).xyxy);
  }
#elif defined(KERNEL_convolution)
  ivec2 at = ivec2(gl_GlobalInvocationID.xy);
  for (int y = -2; y <= 2; ++y) {
    for (int x = -2; x <= 2; ++x) {
      ivec2 near = clamp(at + ivec2(x, y), 0, int(side) - 1);
      color += floats[near.y * side + near.x] / 25.0;
    }
  }
#elif defined(KERNEL_transpose)
  return words[gl_GlobalInvocationID.x * side + gl_GlobalInvocationID.y];
#elif defined(KERNEL_rows)
  // A matrix times a vector, with a row of 64 for each invocation.
  for (uint column = 0; column < 64; ++column) color += floats[own % 0x4000 * 64 + column] * floats[column] / 32.0;
#endif
  return packUnorm4x8(color);
}

void main() {
  uint own = gl_GlobalInvocationID.y * side + gl_GlobalInvocationID.x;
  pixels[own] = work(own);
}
