#include <limits>

#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

TEST_CASE("outside its range a buffer reads as zero and ignores stores", "[driver]") {
  Gpu gpu;
  // The descriptor covers words 64 to 127 of 192.
  const Buffer guarded = make_buffer(gpu, Words(192, 7));
  const Buffer indices = make_buffer(gpu, Words{63, 64, 100, 0x3FFFFFFF, 0x10000000, 0xFFFFFFFF});
  dispatch(gpu, R"(
    layout(local_size_x = 6) in;
    layout(binding = 0) buffer Guarded { uint words[]; };
    layout(binding = 1) buffer Indices { uint indices[]; };
    void main() {
      const uint index = indices[gl_LocalInvocationIndex];
      indices[gl_LocalInvocationIndex] = words[index];
      words[index] = 1;
      atomicAdd(words[index], 1);
    })",
           {storage(guarded, 256, 256), storage(indices)});
  CHECK(read<uint32_t>(gpu, indices) == Words{7, 0, 0, 0, 0, 0});
  Words expected(192, 7);
  expected[127] = 2;
  CHECK(peek<uint32_t>(guarded) == expected);
}

TEST_CASE("consecutive and uniform accesses are checked to the word", "[driver][tuff]") {
  Gpu gpu;
  const Buffer guarded = make_buffer(gpu, Words(16, 7));
  const Buffer out = make_buffer(gpu, 16 * 4);
  dispatch(gpu, R"(
    layout(local_size_x = 16) in;
    layout(binding = 0) buffer Guarded { uint words[]; };
    layout(binding = 1) buffer Out { uint results[]; };
    void main() {
      const uint me = gl_LocalInvocationIndex;
      results[me] = words[me] + words[words.length()];
      words[me] = 1;
    })",
           {storage(guarded, 0, 5 * 4), storage(out)});
  CHECK(read<uint32_t>(gpu, out) == Words{7, 7, 7, 7, 7, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0});
  CHECK(peek<uint32_t>(guarded) == Words{1, 1, 1, 1, 1, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7});
}

TEST_CASE("outside its extent an image reads as zero and ignores stores", "[driver]") {
  Gpu gpu;
  const Image image =
      make_image(gpu, {.extent = {3, 3, 1}, .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT});
  write(gpu, image, Words(9, 0xFF0000FF));
  const auto found = evaluate(gpu, "sampler2D", sampled(image, make_sampler(gpu)), "texelFetch(t, ivec2(p), int(p.z))",
                              {{2, 2, 0}, {3, 0, 0}, {0, -1, 0}, {1e9F, 1e9F, 0}, {0, 0, 1}});
  CHECK(mismatches(found, {red, clear, clear, clear, clear}) == "");
  dispatch(gpu, R"(
    layout(local_size_x = 8, local_size_y = 8) in;
    layout(binding = 0, rgba8) uniform image2D image;
    void main() {
      const ivec2 place = ivec2(gl_LocalInvocationID) - 2;
      if (place != clamp(place, 0, 2)) imageStore(image, place, vec4(1));
    })",
           {storage(image)});
  CHECK(mismatches(read_picture(gpu, image), red) == "");
}

TEST_CASE("wild indices into local and shared arrays, and division by zero, harm nothing else", "[driver][tuff]") {
  Gpu gpu;
  const Buffer buffer = make_buffer(gpu, Words{4, 1000, 0x7FFFFFFF, 0x80000000, 0, 0, 0, 0, 0, 0, 0, 0, 0});
  dispatch(gpu, R"(
    layout(local_size_x = 4) in;
    layout(binding = 0) buffer Values { int wild[4], undefined[4], survived[4], zero; };
    shared int common_array[4];
    void main() {
      const uint me = gl_LocalInvocationIndex;
      int own_array[4], neighbour[2] = int[](1, 1);
      own_array[wild[me]] = common_array[wild[me]] = 9;
      undefined[me] = own_array[wild[3 - me]] + common_array[wild[3 - me]] + wild[me] / zero + wild[me] % (zero - 1);
      survived[me] = neighbour[me % 2];
    })",
           {storage(buffer)});
  const Words words = read<uint32_t>(gpu, buffer);
  CHECK(Words(words.begin() + 8, words.end()) == Words{1, 1, 1, 1, 0});
}

TEST_CASE("a vertex beyond its buffer reads as zero", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, {.clear_colour = blue});
  canvas.use(R"(
    layout(location = 1) in vec4 colour;
    layout(location = 0) out vec4 value;
    void main() { gl_Position = vec4(gl_VertexIndex % 3 == 1 ? 3 : -1, gl_VertexIndex % 3 == 2 ? 3 : -1, 0, 1); value = colour; })",
             plain_fragment_source);
  vkCmdDraw(canvas.prepare(canvas.everywhere(red)), 3, 1, GENERATE(6, 3'000'000), 0);
  CHECK(mismatches(canvas.picture(), clear) == "");
}

TEST_CASE("triangles with positions that are not numbers leave the others alone", "[driver]") {
  constexpr float infinity = std::numeric_limits<float>::infinity();
  Gpu gpu;
  Canvas canvas(gpu);
  Vertices vertices;
  for (const float odd : {std::numeric_limits<float>::quiet_NaN(), infinity, -infinity, 3e38F, 0.0F}) {
    for (int component = 0; component < 4; ++component) {
      vertices = std::move(vertices) + canvas.everywhere(red);
      vertices.back().position[component] = odd;
    }
  }
  canvas.draw(vertices + canvas.everywhere(green));
  CHECK(mismatches(canvas.picture(), green) == "");
}

}  // namespace
}  // namespace tuff::test
