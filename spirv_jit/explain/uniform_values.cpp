#include "spirv_jit/explain/uniform_values.h"

#include <array>

#include "base/diagnostics/log.h"
#include "spirv_jit/analyse/uniformity.h"

namespace tuff::spirv_jit {

std::string describe_uniform_values(const ir::Program& program) {
  using ir::Op;
  enum Row : uint8_t { arithmetic, branches, loads, stores, images };
  constexpr std::array names = {"arithmetic", "branches", "memory loads", "stores, atomics", "image descriptors"};
  std::array<std::array<uint32_t, 4>, names.size()> counts{};

  const auto count = [&](const analyse::Uniformity& uniformity, Row row, std::span<ir::Node* const> deciding) {
    size_t column = 0;
    for (const ir::Node* node : deciding) {
      const analyse::Shape shape = uniformity.shape(node);
      if (!uniformity.is_uniform(node))
        column = std::max<size_t>(column, shape.group == uniformity.lanes ? 1 : shape.group > 1 ? 2 : 3);
    }
    ++counts[row][column];
  };
  for (const auto& analysed : analyse::find_uniformity(program).of_function) {
    const analyse::Uniformity& own = analysed.second;
    for_each_node(analysed.first->root(), [&](const ir::Node& node) {
      if (is_arithmetic(node.op)) count(own, arithmetic, node.operands);
      if (node.op == Op::exit && !node.operands[0]->is_constant()) count(own, branches, node.operands);
      if (node.op == Op::load || node.op == Op::load_constant) count(own, loads, node.operands.first(3));
      if (node.op == Op::store || node.op == Op::atomic) count(own, stores, node.operands.first(3));
      if (node.op == Op::image_read || node.op == Op::image_write)
        count(own, images, node.operands.first(ir::image_first_field));
    });
  }

  std::string table = base::format_text("%-18s %8s %8s %8s %8s\n", "", "uniform", "linear", "grouped", "varying");
  for (size_t row = 0; row < names.size(); ++row) {
    const auto [uniform, linear, grouped, varying] = counts[row];
    table += base::format_text("%-18s %8u %8u %8u %8u\n", names[row], uniform, linear, grouped, varying);
  }
  return table;
}

}  // namespace tuff::spirv_jit
