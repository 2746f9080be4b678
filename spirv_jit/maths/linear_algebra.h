// Vectors and matrices of floats. Callers see to it that sizes agree.
#pragma once

#include "spirv_jit/ir/value.h"

namespace tuff::spirv_jit::maths {

struct Matrix {
  ir::Values elements;  // One column after another.
  size_t rows = 1;

  [[nodiscard]] size_t columns() const { return elements.size() / rows; }
  [[nodiscard]] ir::Value at(size_t column, size_t row) const { return elements[column * rows + row]; }
};

Matrix multiply(const Matrix& left, const Matrix& right);
Matrix transpose(const Matrix& matrix);
ir::Value determinant(const Matrix& matrix);
Matrix inverse(const Matrix& matrix);

ir::Values scale(ir::Values vector, ir::Value factor);
ir::Value length(const ir::Values& vector);
ir::Values normalize(const ir::Values& vector);
ir::Values cross(const ir::Values& a, const ir::Values& b);
ir::Values face_forward(ir::Values normal, const ir::Values& incident, const ir::Values& reference);
ir::Values reflect(ir::Values incident, const ir::Values& normal);
ir::Values refract(ir::Values incident, const ir::Values& normal, ir::Value ratio);

}  // namespace tuff::spirv_jit::maths
