// Cooperative matrices against sums worked out one element at a time. The elements are small whole numbers, which every
// type holds exactly, so the order of a sum does not matter.
#include <algorithm>
#include <random>

#include "tests/driver/harness/shaders.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

using Elements = std::vector<int32_t>;

Elements random_elements(size_t count, int32_t least, int32_t most) {
  std::mt19937 random(count + most);
  Elements elements(count);
  for (int32_t& element : elements) element = std::uniform_int_distribution(least, most)(random);
  return elements;
}

class MatrixGpu {
 public:
  // The body is run by two subgroups, each with its half of every buffer. A buffer of elements is `NAME_words`, and
  // `NAME` has those as `type`. The result has the type of the last input.
  struct Input {
    std::string name, type;
    Elements elements;
  };

  Elements run(uint32_t subgroup_size, const std::vector<Input>& inputs, size_t result_count, const std::string& code) {
    std::string source = R"(
      #extension GL_KHR_cooperative_matrix : require
      #extension GL_NV_cooperative_matrix2 : require
      #extension GL_KHR_memory_scope_semantics : require
      #extension GL_KHR_shader_subgroup_basic : require
      #extension GL_EXT_shader_explicit_arithmetic_types : require
      #extension GL_EXT_bfloat16 : require
      #define MATRIX(type, rows, columns, use) coopmat<type, gl_ScopeSubgroup, rows, columns, gl_MatrixUse##use>
      #define BY_ROWS gl_CooperativeMatrixLayoutRowMajor
      #define BY_COLUMNS gl_CooperativeMatrixLayoutColumnMajor
      #define OWN(array) array, gl_SubgroupID * array.length() / 2
      #define COPY(to, type, from) \
        for (uint i = gl_LocalInvocationIndex; i < from.length(); i += gl_WorkGroupSize.x) to[i] = type(from[i]);
      layout(local_size_x = )" +
                         std::to_string(2 * subgroup_size) + ") in;\n";
    std::vector<Descriptor> descriptors;
    const auto declare = [&](const std::string& name, const std::string& type, const Buffer& buffer) {
      const std::string size = "[" + std::to_string(buffer.size_bytes / sizeof(int32_t)) + "];";
      source += "layout(binding = " + std::to_string(descriptors.size()) + ") buffer B" + name + " { int " + name +
                "_words" + size + type + " " + name + size + " };\n";
      const Buffer both = make_buffer(gpu_, 2 * buffer.size_bytes);
      std::memcpy(both.mapped, buffer.mapped, buffer.size_bytes);
      descriptors.push_back(storage(both));
      return Buffer{both.handle, both.mapped, buffer.size_bytes};
    };
    std::string copies;
    for (const auto& [name, type, elements] : inputs) {
      declare(name, type, make_buffer(gpu_, elements));
      copies += "COPY(" + name + ", " + type + ", " + name + "_words)\n";
    }
    const Buffer result = declare("result", inputs.back().type, make_buffer(gpu_, Elements(result_count)));
    const std::string wait =
        "controlBarrier(gl_ScopeWorkgroup, gl_ScopeWorkgroup, gl_StorageSemanticsBuffer, gl_SemanticsAcquireRelease);";
    source = "#pragma use_vulkan_memory_model\n" + source + code + "\nvoid main() {" + copies + wait + "work();" +
             wait + "COPY(result_words, int, result) }";
    dispatch_in_subgroups(source, descriptors, subgroup_size);
    return read<int32_t>(gpu_, result);
  }

 private:
  void dispatch_in_subgroups(const std::string& source, const std::vector<Descriptor>& descriptors, uint32_t size) {
    const Bindings bindings = make_bindings(gpu_, descriptors);
    const Spirv code = compile(VK_SHADER_STAGE_COMPUTE_BIT, source);
    const VkShaderRequiredSubgroupSizeCreateInfoEXT required{
        VK_STRUCTURE_TYPE_SHADER_REQUIRED_SUBGROUP_SIZE_CREATE_INFO_EXT, nullptr, size};
    VkShaderCreateInfoEXT info = shader_info(VK_SHADER_STAGE_COMPUTE_BIT, code, bindings);
    info.pNext = &required;
    info.flags = VK_SHADER_CREATE_REQUIRE_FULL_SUBGROUPS_BIT_EXT;
    bind_compute(gpu_.commands(), make_shaders(gpu_, {info})[0], bindings);
    vkCmdDispatch(gpu_.commands(), 1, 1, 1);
  }

  VkPhysicalDeviceShaderBfloat16FeaturesKHR bfloats_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_BFLOAT16_FEATURES_KHR};
  VkPhysicalDeviceCooperativeMatrix2FeaturesNV more_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COOPERATIVE_MATRIX_2_FEATURES_NV,
                                                     &bfloats_};
  VkPhysicalDeviceCooperativeMatrixFeaturesKHR matrices_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COOPERATIVE_MATRIX_FEATURES_KHR, &more_};
  Gpu gpu_{{"VK_KHR_cooperative_matrix", "VK_NV_cooperative_matrix2", "VK_KHR_shader_bfloat16"}, &matrices_};
};

// Two matrices, one after the other, whose elements are `element(matrix, row, column)`.
template <class Element>
Elements two_matrices(int rows, int columns, const Element& element) {
  Elements elements;
  for (int index = 0; index < 2 * rows * columns; ++index)
    elements.push_back(element(index / (rows * columns), index / columns % rows, index % columns));
  return elements;
}

struct ProductCase {
  const char *a_type, *b_type, *sum_type;
  int32_t least_a, most_a, least_b, most_b;
  uint32_t subgroup_size;
};

TEST_CASE("a product of cooperative matrices is the sum of its elements' products", "[driver][tuff]") {
  const ProductCase given = GENERATE(values<ProductCase>({
      {"float16_t", "float16_t", "float", -99, 99, -99, 99, 4},
      {"float16_t", "float16_t", "float16_t", -7, 7, -7, 7, 16},
      {"float", "float", "float", -500, 500, -500, 500, 8},
      {"float", "float", "float", -500, 500, -500, 500, 32},
      {"bfloat16_t", "bfloat16_t", "float", -99, 99, -99, 99, 64},
      {"int8_t", "int8_t", "int", -128, 127, -128, 127, 16},
      {"uint8_t", "int8_t", "int", 0, 255, -128, 127, 8},
      {"uint8_t", "uint8_t", "uint", 0, 255, 0, 255, 32},
  }));
  INFO(given.a_type << " x " << given.b_type << " + " << given.sum_type << " in subgroups of " << given.subgroup_size);
  constexpr int rows = 16, columns = 32, depth = 32;  // NOLINT(readability-isolate-declaration)
  const Elements a = random_elements(size_t{2} * rows * depth, given.least_a, given.most_a);
  const Elements b = random_elements(size_t{2} * depth * columns, given.least_b, given.most_b);
  const Elements c = random_elements(size_t{2} * rows * columns, 0, 50);
  const Elements expected = two_matrices(rows, columns, [&](int matrix, int row, int column) {
    int32_t sum = c[(matrix * rows + row) * columns + column];
    for (int k = 0; k < depth; ++k)
      sum += a[(matrix * rows + row) * depth + k] * b[(matrix * columns + column) * depth + k];
    return sum;
  });
  const std::string code = std::string("void work() { MATRIX(") + given.a_type + ", 16, 32, A) left; MATRIX(" +
                           given.b_type + ", 32, 32, B) right; MATRIX(" + given.sum_type +
                           R"(, 16, 32, Accumulator) sums;
      coopMatLoad(left, OWN(a), 32, BY_ROWS);
      coopMatLoad(right, OWN(b), 32, BY_COLUMNS);
      coopMatLoad(sums, OWN(c), 32, BY_ROWS);
      coopMatStore(coopMatMulAdd(left, right, sums), OWN(result), 32, BY_ROWS);
    })";
  CHECK(MatrixGpu().run(given.subgroup_size, {{"a", given.a_type, a}, {"b", given.b_type, b}, {"c", given.sum_type, c}},
                        c.size(), code) == expected);
}

TEST_CASE("a saturating product of bytes stops at the ends of its sums' range", "[driver][tuff]") {
  const Elements a = two_matrices(16, 16, [](int, int row, int) { return row % 2 == 0 ? 100 : -100; });
  const Elements c = two_matrices(16, 16, [](int, int, int column) { return column % 2 == 0 ? INT32_MAX : INT32_MIN; });
  const Elements expected = two_matrices(16, 16, [&](int, int row, int column) {
    return static_cast<int32_t>(
        std::clamp<int64_t>(int64_t{c[column]} + 16 * a[size_t{16} * row], INT32_MIN, INT32_MAX));
  });
  CHECK(MatrixGpu().run(16, {{"a", "int8_t", a}, {"c", "int", c}}, c.size(), R"(
    void work() {
      MATRIX(int8_t, 16, 16, A) left;
      MATRIX(int, 16, 16, Accumulator) sums;
      coopMatLoad(left, OWN(a), 16, BY_ROWS);
      coopMatLoad(sums, OWN(c), 16, BY_ROWS);
      sums = coopMatMulAdd(left, MATRIX(int8_t, 16, 16, B)(1), sums, gl_MatrixOperandsSaturatingAccumulation);
      coopMatStore(sums, OWN(result), 16, BY_ROWS);
    })") == expected);
}

TEST_CASE("reductions and functions of elements see each element at its row and column", "[driver][tuff]") {
  const uint32_t subgroup_size = GENERATE(8, 16, 64);
  const Elements a = random_elements(size_t{2} * 16 * 32, -99, 99);
  const Elements expected = two_matrices(16, 32, [&](int matrix, int row, int column) {
    int32_t row_sum = 0;
    int32_t column_most = INT32_MIN;
    for (int each = 0; each < 32; ++each) row_sum += a[(matrix * 16 + row) * 32 + each];
    for (int each = 0; each < 16; ++each) column_most = std::max(column_most, a[(matrix * 16 + each) * 32 + column]);
    return row_sum * (row + 1) + column_most * 1000 - column;
  });
  CHECK(MatrixGpu().run(subgroup_size, {{"a", "float", a}}, a.size(), R"(
    float add(const in float x, const in float y) { return x + y; }
    float larger(const in float x, const in float y) { return max(x, y); }
    float join(const in uint row, const in uint column, const in float sum, const in float most) {
      return sum * float(row + 1) + most * 1000 - float(column);
    }
    void work() {
      MATRIX(float, 16, 32, Accumulator) given, row_sums, column_mosts, joined;
      coopMatLoad(given, OWN(a), 32, BY_ROWS);
      coopMatReduceNV(row_sums, given, gl_CooperativeMatrixReduceRowNV, add);
      coopMatReduceNV(column_mosts, given, gl_CooperativeMatrixReduceColumnNV, larger);
      coopMatPerElementNV(joined, row_sums, join, column_mosts);
      coopMatStore(joined, OWN(result), 32, BY_ROWS);
    })") == expected);
}

TEST_CASE("a transposition may change the type of the elements, and integers may be scaled", "[driver][tuff]") {
  const Elements a = random_elements(size_t{2} * 16 * 32, -99, 99);
  const Elements expected =
      two_matrices(32, 16, [&](int matrix, int row, int column) { return 3 * a[(matrix * 16 + column) * 32 + row]; });
  CHECK(MatrixGpu().run(16, {{"a", "int", a}, {"unused", "float16_t", {0}}}, a.size(), R"(
    void work() {
      MATRIX(int, 16, 32, Accumulator) given;
      MATRIX(float16_t, 32, 16, B) turned;
      coopMatLoad(given, OWN(a), 32, BY_ROWS);
      coopMatTransposeNV(turned, given * 3);
      coopMatStore(turned, OWN(result), 16, BY_ROWS);
    })") == expected);
}

TEST_CASE("a conversion to bfloat16 keeps eight bits, and rounds a tie to even", "[driver][tuff]") {
  const Elements given = {255, 257, 259, -259, 513, 514, 515, 518, 16777217, (1 << 30) + (1 << 22) + 1};
  const Elements rounded = {255, 256, 260, -260, 512, 512, 516, 520, 16777216, (1 << 30) + (1 << 23)};
  CHECK(MatrixGpu().run(16, {{"a", "bfloat16_t", given}}, given.size(),
                        "void work() { COPY(result, bfloat16_t, a) }") == rounded);
}

}  // namespace
}  // namespace tuff::test
