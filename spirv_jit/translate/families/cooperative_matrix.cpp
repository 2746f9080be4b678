// Cooperative matrices. To every other family one is a long vector, so only what knows of rows and columns is here.
#include <bit>

#include "spirv_jit/maths/integer.h"
#include "spirv_jit/translate/built_ins.h"
#include "spirv_jit/translate/families/families.h"
#include "spirv_jit/translate/matrix_grid.h"
#include "spirv_jit/translate/variables.h"

namespace tuff::spirv_jit::translate {
namespace {

const DataType& matrix_type(const Context& context, Id id) {
  const DataType& type = context.type(id);
  if (type.kind != Kind::cooperative_matrix) refuse("%%%u is not a cooperative matrix type", id);
  return type;
}

// A matrix in memory, as rows that follow one another at a stride. Those of a column-major one are its columns.
class StoredMatrix {
 public:
  // The layout is operand `layout_at`, and the stride follows it.
  StoredMatrix(Context& context, const Instruction& instruction, size_t layout_at, const DataType& type)
      : context_(context), component_(*matrix_type(context, type.id).element) {
    const uint64_t layout = context.constant(instruction[layout_at]);
    is_transposed = layout == static_cast<uint32_t>(spv::CooperativeMatrixLayout::ColumnMajorKHR);
    if (!is_transposed && layout != static_cast<uint32_t>(spv::CooperativeMatrixLayout::RowMajorKHR))
      refuse_unsupported("a matrix must be row-major or column-major");
    rows = is_transposed ? type.columns : type.rows;
    columns = is_transposed ? type.rows : type.columns;
    const Object& pointer = context.object(instruction[0]);
    const uint32_t unit_bytes = pointer.type->is_untyped_pointer() ? 1 : pointee_of(*pointer.type).size_bytes;
    stride_bytes_ = agreed(resize_unsigned(context.scalar(instruction[layout_at + 1]), Type::i32)) * unit_bytes;
    first_ = moved_by(context, pointing_at(context, pointer, component_), context.word(0));
    if (first_.parts.size() == 1) first_.place.start = agreed(first_.place.start);
    Value& offset = first_.parts.size() == 1 ? first_.place.index : first_.parts[2];
    offset = agreed(offset);
  }

  Object pointer_to_scalar(uint32_t scalar) {
    const auto [row, column] = place_in_grid(context_, columns, scalar);
    return moved_by(context_, first_, row * stride_bytes_ + column * component_.size_bytes);
  }

  bool is_transposed;
  uint32_t rows, columns;

 private:
  // A subgroup must agree on these, which the analysis cannot always see.
  Value agreed(Value value) {
    if (value.is_constant()) return value;
    return context_.make(Op::shuffle, value.type(), {value, group_start(context_, context_.request.subgroup_size)});
  }

  Context& context_;
  const DataType& component_;
  Object first_;
  Value stride_bytes_;
};

Values load_matrix(Context& context, const Instruction& instruction) {
  const DataType& type = context.type(instruction.type);
  StoredMatrix stored(context, instruction, 1, type);
  Grid grid{{}, stored.rows, stored.columns};
  for (uint32_t scalar = 0; scalar < type.length; ++scalar)
    grid.parts.push_back(
        load_through(context, stored.pointer_to_scalar(scalar), instruction.size() > 3 ? instruction[3] : 0)[0]);
  return (stored.is_transposed ? transposed(context, grid) : grid).parts;
}

void store_matrix(Context& context, const Instruction& instruction) {
  StoredMatrix stored(context, instruction, 2, *context.object(instruction[1]).type);
  Grid grid = grid_of(context, instruction[1]);
  if (stored.is_transposed) grid = transposed(context, grid);
  for (uint32_t scalar = 0; scalar < grid.parts.size(); ++scalar)
    store_through(context, stored.pointer_to_scalar(scalar), {grid.parts[scalar]});
}

Values add_product(Context& context, const Grid& a, const Values& b, const Grid& c, Type type) {
  Values operands = a.parts;
  operands.insert(operands.end(), b.begin(), b.end());
  operands.insert(operands.end(), c.parts.begin(), c.parts.end());
  const auto narrow = [](uint32_t count) { return static_cast<uint16_t>(count); };
  const ir::MatrixProduct shape{narrow(c.rows), narrow(c.columns), narrow(a.columns),
                                narrow(context.request.subgroup_size)};
  context.spend(operands.size());
  const Value product = ir::make(context.builder, Op::matrix_product, type, operands, std::bit_cast<uint64_t>(shape));
  Values sums;
  for (uint32_t index = 0; index < c.parts.size(); ++index)
    sums.push_back(context.make(Op::part, type, {product}, index));
  return sums;
}

// No sum of products of bytes can pass 32 bits, so only adding C can overflow.
Values add_product_of_bytes(Context& context, Grid a, Grid b, const Grid& c, uint32_t flags) {
  using enum spv::CooperativeMatrixOperandsMask;
  const auto has = [&](spv::CooperativeMatrixOperandsMask flag) { return (flags & static_cast<uint32_t>(flag)) != 0; };
  const auto widen = [](Grid& grid, bool is_signed) {
    for (Value& part : grid.parts) part = is_signed ? resize_signed(part, Type::i16) : resize_unsigned(part, Type::i16);
  };
  widen(a, has(MatrixASignedComponentsKHR));
  widen(b, has(MatrixBSignedComponentsKHR));
  const auto every_other_row = [&](uint32_t first) {
    return rearranged(context, b, b.rows / 2, b.columns,
                      [&](auto row, auto column) { return (row * 2 + first) * b.columns + column; })
        .parts;
  };
  const Values pairs = each([](Value low, Value high) { return ir::join_bits(Values{low, high}, Type::i32); },
                            every_other_row(0), every_other_row(1));
  if (!has(SaturatingAccumulationKHR)) return add_product(context, a, pairs, c, Type::i32);
  const Grid zeros{Values(c.parts.size(), context.word(0)), c.rows, c.columns};
  return each(
      [&](Value sum, Value start) { return maths::add_saturating(sum, start, has(MatrixResultSignedComponentsKHR)); },
      add_product(context, a, pairs, zeros, Type::i32), c.parts);
}

// Floats are summed in 32 bits, and rounded to the result's type once.
void translate_multiply_add(Context& context, const Instruction& instruction) {
  std::array grids = {grid_of(context, instruction[0]), grid_of(context, instruction[1]),
                      grid_of(context, instruction[2])};
  auto& [a, b, c] = grids;
  if (a.columns != b.rows || a.rows != c.rows || b.columns != c.columns)
    refuse("it adds %u x %u times %u x %u to %u x %u", a.rows, a.columns, b.rows, b.columns, c.rows, c.columns);
  const bool is_float = context.type(instruction.type).is_float;
  for (size_t index = 0; index < grids.size(); ++index) {
    if (is_float) grids[index].parts = context.floats(instruction[index]);
    if (grids[index].parts[0].type() != (is_float ? Type::f32 : index < 2 ? Type::i8 : Type::i32))
      refuse_unsupported("products must be of floats of up to 32 bits, or of bytes with 32-bit sums");
  }
  if (is_float) return context.define_floats(instruction, add_product(context, a, b.parts, c, Type::f32));
  context.define(instruction, add_product_of_bytes(context, a, b, c, instruction.size() > 3 ? instruction[3] : 0));
}

// A matrix that changes its use may change its type of element too.
Grid converted(Context& context, Instruction instruction) {
  using enum spv::Op;
  Grid grid = grid_of(context, instruction[0]);
  const DataType& from = *context.object(instruction[0]).type;
  const DataType& to = matrix_type(context, instruction.type);
  if (from.scalar == to.scalar && from.is_float == to.is_float && from.is_bfloat == to.is_bfloat) return grid;
  if (from.is_float) {
    instruction.code = to.is_float ? OpFConvert : to.is_signed ? OpConvertFToS : OpConvertFToU;
  } else if (to.is_float) {
    instruction.code = from.is_signed ? OpConvertSToF : OpConvertUToF;
  } else {
    instruction.code = from.is_signed ? OpSConvert : OpUConvert;
  }
  translate_conversion(context, instruction);
  grid.parts = context.values(instruction.result);
  return grid;
}

Values scale_integers(Context& context, const Instruction& instruction) {
  const Value factor = context.scalar(instruction[1]);
  require_types({factor}, *matrix_type(context, context.object(instruction[0]).type->id).element);
  return each([&](Value part) { return part * factor; }, context.values(instruction[0]));
}

// A function that an instruction names, and that gives one element.
class ElementFunction {
 public:
  ElementFunction(Context& context, Id function, const std::function<Values(Id)>& call)
      : context_(context),
        function_(function),
        parameters_(context.module.function(function).parameters),
        call_(call) {}

  void pass(size_t index, Value scalar) {
    const DataType& type = context_.type(context_.module.definition(parameter(index)).type);
    require_types({scalar}, type);
    pass(index, Object{&type, {scalar}});
  }
  void pass(size_t index, const Object& object) { context_.define_object(parameter(index), object); }

  Value call() {
    const Values result = call_(function_);
    if (result.size() != 1) refuse("function %%%u does not give one element", function_);
    return result[0];
  }

  Grid combine(Grid left, const Grid& right) {
    for (size_t index = 0; index < left.parts.size(); ++index) {
      pass(0, left.parts[index]);
      pass(1, right.parts[index]);
      left.parts[index] = call();
    }
    return left;
  }

 private:
  [[nodiscard]] Id parameter(size_t index) const {
    if (index >= parameters_.size()) refuse("function %%%u has too few parameters", function_);
    return parameters_[index];
  }

  Context& context_;
  Id function_;
  const std::vector<Id>& parameters_;
  const std::function<Values(Id)>& call_;
};

Values map_elements(Context& context, const Instruction& instruction, ElementFunction function) {
  Grid grid = grid_of(context, instruction[0]);
  for (uint32_t scalar = 0; scalar < grid.parts.size(); ++scalar) {
    const auto [row, column] = place_in_grid(context, grid.columns, scalar);
    function.pass(0, row);
    function.pass(1, column);
    function.pass(2, grid.parts[scalar]);
    for (size_t index = 2; index < instruction.size(); ++index) {
      const Object& more = context.object(instruction[index]);
      if (more.type->kind != Kind::cooperative_matrix) {
        function.pass(index + 1, more);
      } else {
        function.pass(index + 1, context.values(instruction[index], grid.parts.size())[scalar]);
      }
    }
    grid.parts[scalar] = function.call();
  }
  return grid.parts;
}

// Leaves sixteen columns, and in the first of them what each row comes to.
Grid reduce_rows(Context& context, const Grid& grid, ElementFunction& function) {
  constexpr uint32_t side = base::matrix_side_step;
  const auto columns_from = [&](uint32_t first) {
    return rearranged(context, grid, grid.rows, side,
                      [&](auto row, auto column) { return row * grid.columns + column + first; });
  };
  Grid left = columns_from(0);
  for (uint32_t first = side; first < grid.columns; first += side) left = function.combine(left, columns_from(first));
  for (uint32_t distance = side / 2; distance != 0; distance /= 2) {
    left = function.combine(left, rearranged(context, left, grid.rows, side,
                                             [&](auto row, auto column) { return row * side + (column ^ distance); }));
  }
  return left;
}

// Leaves as few rows as fill the lanes, and in the first of them what each column comes to.
Grid reduce_columns(Context& context, Grid grid, ElementFunction& function) {
  const uint32_t kept = std::max(context.request.subgroup_size / base::matrix_side_step, 1U);
  const auto rows_from = [&](uint32_t first) {
    return rearranged(context, grid, kept, grid.columns,
                      [&](auto row, auto column) { return (row + first) * grid.columns + column; });
  };
  Grid top = rows_from(0);
  for (uint32_t first = kept; first < grid.rows; first += kept) top = function.combine(top, rows_from(first));
  for (uint32_t distance = kept / 2; distance != 0; distance /= 2) {
    top = function.combine(top, rearranged(context, top, kept, grid.columns, [&](auto row, auto column) {
                             return (row ^ distance) * grid.columns + column;
                           }));
  }
  return top;
}

Values reduce_matrix(Context& context, const Instruction& instruction, ElementFunction function) {
  using enum spv::CooperativeMatrixReduceMask;
  const auto has = [&](spv::CooperativeMatrixReduceMask bit) {
    return (instruction[1] & static_cast<uint32_t>(bit)) != 0;
  };
  const DataType& result = matrix_type(context, instruction.type);
  Grid grid = grid_of(context, instruction[0]);
  const bool by_squares = !has(Row) && !has(Column);
  const uint32_t shrink = by_squares ? 2 : 1;
  if ((!has(Column) && result.rows * shrink != grid.rows) || (!has(Row) && result.columns * shrink != grid.columns))
    refuse("it cannot reduce %u x %u to %u x %u", grid.rows, grid.columns, result.rows, result.columns);
  const auto result_from = [&](uint32_t row_step, uint32_t column_step, uint32_t first) {
    return rearranged(context, grid, result.rows, result.columns, [&](auto row, auto column) {
      return row * (row_step * grid.columns) + column * column_step + first;
    });
  };
  if (by_squares) {
    Grid squares = result_from(2, 2, 0);
    for (const uint32_t corner : {1U, grid.columns, grid.columns + 1})
      squares = function.combine(squares, result_from(2, 2, corner));
    return squares.parts;
  }
  if (has(Column)) grid = reduce_columns(context, grid, function);
  if (has(Row)) grid = reduce_rows(context, grid, function);
  return result_from(has(Column) ? 0 : 1, has(Row) ? 0 : 1, 0).parts;
}

}  // namespace

bool calls_for_elements(spv::Op code) {
  return code == spv::Op::OpCooperativeMatrixPerElementOpNV || code == spv::Op::OpCooperativeMatrixReduceNV;
}

void translate_calls_for_elements(Context& context, const Instruction& instruction,
                                  const std::function<Values(Id)>& call) {
  context.define(instruction, instruction.code == spv::Op::OpCooperativeMatrixReduceNV
                                  ? reduce_matrix(context, instruction, {context, instruction[2], call})
                                  : map_elements(context, instruction, {context, instruction[1], call}));
}

bool translate_cooperative_matrix(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  switch (instruction.code) {
    case OpCooperativeMatrixLoadKHR: context.define(instruction, load_matrix(context, instruction)); break;
    case OpCooperativeMatrixStoreKHR: store_matrix(context, instruction); break;
    case OpCooperativeMatrixMulAddKHR: translate_multiply_add(context, instruction); break;
    case OpCooperativeMatrixLengthKHR:
      context.define(instruction, context.word(matrix_type(context, instruction[0]).length));
      break;
    case OpCooperativeMatrixConvertNV: context.define(instruction, converted(context, instruction).parts); break;
    case OpCooperativeMatrixTransposeNV:
      context.define(instruction, transposed(context, converted(context, instruction)).parts);
      break;
    case OpMatrixTimesScalar:
      if (context.type(instruction.type).is_float) return false;
      context.define(instruction, scale_integers(context, instruction));
      break;
    default: return false;
  }
  return true;
}

}  // namespace tuff::spirv_jit::translate
