// Buffers, device addresses and images. An invocation stores only to cells of its own, and adds to common totals in
// ways whose order does not matter.
#include <algorithm>
#include <cstring>
#include <utility>

#include "tests/support/random_shader/generator.h"

namespace tuff::test {

std::vector<uint32_t> RandomShader::source_words() {
  std::vector<uint32_t> words(12 * 16);  // Whole elements of every type, since a part of one may or may not be read.
  for (uint32_t index = 0; index < words.size(); ++index) words[index] = (index + 1) * 0x01F3'5A4DU >> index % 29;
  return words;
}

std::vector<float> RandomShader::texture_texels() {
  std::vector<float> texels(size_t{square_size} * square_size);
  for (uint32_t index = 0; index < texels.size(); ++index) texels[index] = static_cast<float>(index * 37 % 101);
  return texels;
}

namespace generation {
namespace {

// What an element's bytes hold from `first` on, or zero out of bounds.
uint32_t source_bytes(uint32_t index, uint32_t element_bytes, uint32_t first, uint32_t count) {
  static const std::vector<uint32_t> words = RandomShader::source_words();
  uint32_t value = 0;
  if (index < words.size() * sizeof(uint32_t) / element_bytes)
    std::memcpy(&value, reinterpret_cast<const char*>(words.data()) + index * element_bytes + first, count);
  return value;
}

uint32_t texel_at(uint32_t x, uint32_t y) {
  static const std::vector<float> texels = RandomShader::texture_texels();
  return static_cast<uint32_t>(
      texels[y % RandomShader::square_size * RandomShader::square_size + x % RandomShader::square_size]);
}

}  // namespace

std::string Generator::resource_declarations() const {
  const std::string count = std::to_string(invocations_);
  const std::string members = "{ uint totals[4]; uvec4 results[" + count + "]; uint cells[4 * " + count + "]; }";
  std::string text = "\nlayout(binding = 0) buffer Own " + members +
                     " own;\nlayout(binding = 2) readonly buffer Alias " + members +
                     " alias;\nlayout(buffer_reference) buffer Pointer " + members + R"(;
    layout(buffer_reference, buffer_reference_align = 4) readonly buffer Biased { uint words[]; };
    layout(push_constant) uniform Push { Pointer pointer; Biased biased; uint pushed; };
    layout(binding = 1, scalar) readonly buffer Source1 { uint source1[]; };
    layout(binding = 1, scalar) readonly buffer Source2 { uvec2 source2[]; };
    layout(binding = 1, scalar) readonly buffer Source3 { uvec3 source3[]; };
    layout(binding = 1, scalar) readonly buffer Source4 { uvec4 source4[]; };
    layout(binding = 1, scalar) readonly buffer Bytes { uint8_t bytes[]; };
    layout(binding = 1, scalar) readonly buffer Halves { uint16_t halves[]; };
    layout(binding = 1, scalar) readonly buffer Longs { uint64_t longs[]; };
  )";
  if (has_workgroup())
    text += "shared uint exchanged[" + count + "]; shared uvec2 pairs[" + count + "]; shared uint sum;\n";
  if (options_.has_images)
    text +=
        "layout(binding = 3) uniform sampler2D picture; layout(binding = 4, r32ui) coherent uniform uimage2D "
        "own_image;\n";
  return text;
}

// What programs index by: the invocation, scaled, split into rows and columns, or paired with another.
Expression Generator::regular_index(const Surroundings& around) {
  Expression index{"ID", [](const State& state) { return state.invocation; }};
  for (uint32_t steps = pick(4); steps > 0; --steps) {
    const uint32_t number = pick(2) == 0 ? 1U << pick(6) : 1 + pick(24);
    const Expression other =
        pick(3) == 0 ? leaf(around) : Expression{unsigned_text(number), [=](const State&) { return number; }};
    const auto with_number = [&](const std::string& sign, uint32_t (*value)(uint32_t, uint32_t)) {
      return Expression{"(" + index.text + sign + unsigned_text(number) + ")",
                        [=, inner = index.value](const State& state) { return value(inner(state), number); }};
    };
    switch (pick(9)) {
      case 0:
        index = with_number(" * ", [](uint32_t a, uint32_t b) { return a * b; });
        break;
      case 1:
        index = with_number(" / ", [](uint32_t a, uint32_t b) { return a / b; });
        break;
      case 2:
        index = with_number(" % ", [](uint32_t a, uint32_t b) { return a % b; });
        break;
      case 3:
        index = with_number(" ^ ", [](uint32_t a, uint32_t b) { return a ^ b; });
        break;
      case 4:
        index = with_number(" | ", [](uint32_t a, uint32_t b) { return a | b; });
        break;
      case 5:
        index = with_number(" & ~", [](uint32_t a, uint32_t b) { return a & ~b; });
        break;
      case 6:
        index = with_number(" - ", [](uint32_t a, uint32_t b) { return a - b; });
        break;
      default:
        index = {"(" + index.text + " + " + other.text + " % 64u)",
                 [=, inner = index.value](const State& state) { return inner(state) + other.value(state) % 64; }};
    }
  }
  return index;
}

Expression Generator::source_load(const Surroundings& around) {
  const uint32_t kind = pick(9);
  const Expression given = pick(4) == 0 ? leaf(around) : regular_index(around);
  if (kind == 0) {
    const uint32_t count = RandomShader::source_words().size();
    return {"biased.words[" + unsigned_text(RandomShader::source_bias_bytes / 4) + " + " + given.text + " % " +
                unsigned_text(count) + "]",
            [=](const State& state) { return source_bytes(given.value(state) % count, 4, 0, 4); }};
  }
  // The mask keeps the offset from wrapping, which the spec would allow, and leaves many indices out of bounds.
  const std::string at = "[" + given.text + " & 0xFFFFu]";
  const auto read = [=](const State& state, uint32_t element_bytes, uint32_t first, uint32_t count) {
    return source_bytes(given.value(state) & 0xFFFF, element_bytes, first, count);
  };
  if (kind == 1) return {"uint(bytes" + at + ")", [=](const State& state) { return read(state, 1, 0, 1); }};
  if (kind == 2) return {"uint(halves" + at + ")", [=](const State& state) { return read(state, 2, 0, 2); }};
  if (kind == 3) return {"uint(longs" + at + " >> 16)", [=](const State& state) { return read(state, 8, 2, 4); }};
  if (kind >= 7) return {"source1" + at, [=](const State& state) { return read(state, 4, 0, 4); }};
  const uint32_t length = kind - 2;
  const uint32_t component = pick(length);
  return {"(source" + std::to_string(length) + at + " + 0u)[" + std::to_string(component) + "]",
          [=](const State& state) { return read(state, 4 * length, 4 * component, 4); }};
}

Expression Generator::image_load(const Expression& a, const Expression& b) {
  const std::string texel = "uvec2(" + a.text + ", " + b.text + ") % 24u";
  const auto offset_by = [=](uint32_t x, uint32_t y) {
    return [=](const State& state) { return texel_at(a.value(state) + x, b.value(state) + y); };
  };
  switch (pick(4)) {
    case 0:
      return {"uint(texelFetch(picture, ivec2(" + texel + " % 8u), 0).r)", offset_by(0, 0)};
    case 1:
      return {"uint(textureLodOffset(picture, (vec2(" + texel + ") - 7.5) / 8, 0, ivec2(2, -1)).r)", offset_by(2, 7)};
    case 2:
      return {"uint(textureGather(picture, (vec2(" + texel + ") + 1) / 8).y)", offset_by(1, 1)};
    default:
      return {"imageLoad(own_image, ivec2(ID, 0)).r", [](const State& state) { return state.texel; }};
  }
}

std::string Generator::cell(const std::string& block, const std::string& which) const {
  return block + ".cells[" +
         (interleaves_cells_ ? which + " * " + unsigned_text(invocations_) + " + ID" : "ID * 4u + " + which) + "]";
}

Expression Generator::cell_load(const Surroundings& around) {
  const Expression which = leaf(around);
  return {cell(std::array{"own", "alias", "pointer"}[pick(3)], which.text + " % 4u"),
          [=](const State& state) { return state.cells[which.value(state) % cells_per_invocation]; }};
}

Statement Generator::store(const Surroundings& around) {
  const Expression value = expression(around, 1);
  const Expression which = leaf(around);
  const uint32_t target = pick(variable_count);
  const std::string place = cell(pick(3) == 0 ? "pointer" : "own", which.text + " % 4u");
  const auto own = [=](State& state) -> uint32_t& { return state.cells[which.value(state) % cells_per_invocation]; };
  const uint32_t kind = pick(6);
  if (kind == 0) {
    return {variable_name(target) + " = atomicAdd(" + place + ", " + value.text + ");\n", [=](State& state) {
              uint32_t& word = own(state);
              return state.variables[target] = std::exchange(word, word + value.value(state)), Flow::next;
            }};
  }
  if (kind == 1 && options_.has_images) {
    return {"imageStore(own_image, ivec2(ID, 0), uvec4(" + value.text + "));\n",
            [=](State& state) { return state.texel = value.value(state), Flow::next; }};
  }
  if (kind == 2) {
    return {"atomicMax(own.totals[" + which.text + " % 2u], " + value.text + ");\n", [=](State& state) {
              uint32_t& total = state.totals[which.value(state) % 2];
              return total = std::max(total, value.value(state)), Flow::next;
            }};
  }
  if (kind == 3 && has_workgroup()) {
    return {"atomicAdd(own.totals[2u + " + which.text + " % 2u], " + value.text + ");\n",
            [=](State& state) { return state.totals[2 + which.value(state) % 2] += value.value(state), Flow::next; }};
  }
  return {place + " = " + value.text + ";\n",
          [=](State& state) { return own(state) = value.value(state), Flow::next; }};
}

}  // namespace generation
}  // namespace tuff::test
