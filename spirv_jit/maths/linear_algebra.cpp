#include "spirv_jit/maths/linear_algebra.h"

namespace tuff::spirv_jit::maths {

using ir::Value;
using ir::Values;

namespace {

Value dot(const Values& a, const Values& b) { return multiply({a, 1}, {b, b.size()}).elements[0]; }

// The determinant of what is left without one column and one row. The builder shares the parts that repeat.
Value minor_of(const Matrix& matrix, size_t without_column, size_t without_row) {
  Matrix rest{{}, matrix.rows - 1};
  for (size_t column = 0; column < matrix.rows; ++column) {
    for (size_t row = 0; row < matrix.rows; ++row) {
      if (column != without_column && row != without_row) rest.elements.push_back(matrix.at(column, row));
    }
  }
  return determinant(rest);
}

}  // namespace

Matrix multiply(const Matrix& left, const Matrix& right) {
  Matrix product{{}, left.rows};
  for (size_t column = 0; column < right.columns(); ++column) {
    for (size_t row = 0; row < left.rows; ++row) {
      Value sum = left.at(0, row) * right.at(column, 0);
      for (size_t step = 1; step < right.rows; ++step)
        sum = product_plus(left.at(step, row), right.at(column, step), sum);
      product.elements.push_back(sum);
    }
  }
  return product;
}

Matrix transpose(const Matrix& matrix) {
  Matrix result{{}, matrix.columns()};
  for (size_t row = 0; row < matrix.rows; ++row) {
    for (size_t column = 0; column < matrix.columns(); ++column) result.elements.push_back(matrix.at(column, row));
  }
  return result;
}

Value determinant(const Matrix& matrix) {
  if (matrix.rows == 1) return matrix.elements[0];
  Value sum = matrix.at(0, 0) * minor_of(matrix, 0, 0);
  for (size_t column = 1; column < matrix.rows; ++column) {
    const Value term = matrix.at(column, 0) * minor_of(matrix, column, 0);
    sum = column % 2 == 0 ? sum + term : sum - term;
  }
  return sum;
}

Matrix inverse(const Matrix& matrix) {
  const Value whole = determinant(matrix);
  Matrix result{{}, matrix.rows};
  for (size_t column = 0; column < matrix.rows; ++column) {
    for (size_t row = 0; row < matrix.rows; ++row) {
      result.elements.push_back(minor_of(matrix, row, column) / ((row + column) % 2 == 0 ? whole : -whole));
    }
  }
  return result;
}

Values scale(Values vector, Value factor) {
  for (Value& component : vector) component = component * factor;
  return vector;
}

Value length(const Values& vector) { return vector.size() == 1 ? abs(vector[0]) : sqrt(dot(vector, vector)); }

Values normalize(const Values& vector) {
  return vector.size() == 1 ? Values{vector[0] / length(vector)} : scale(vector, 1 / length(vector));
}

Values cross(const Values& a, const Values& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

Values face_forward(Values normal, const Values& incident, const Values& reference) {
  const Value faces = dot(reference, incident) < 0;
  for (Value& component : normal) component = select(faces, component, -component);
  return normal;
}

Values reflect(Values incident, const Values& normal) {
  const Value distance = -2 * dot(normal, incident);
  for (size_t axis = 0; axis < incident.size(); ++axis)
    incident[axis] = product_plus(distance, normal[axis], incident[axis]);
  return incident;
}

Values refract(Values incident, const Values& normal, Value ratio) {
  const Value cosine = dot(normal, incident);
  const Value eta = convert(ir::Op::float_resize, ratio, cosine.type());
  const Value k = 1 - eta * eta * (1 - cosine * cosine);
  const Value along_normal = eta * cosine + sqrt(k);
  for (size_t axis = 0; axis < incident.size(); ++axis) {
    incident[axis] = select(k < 0, 0, eta * incident[axis] - along_normal * normal[axis]);
  }
  return incident;
}

}  // namespace tuff::spirv_jit::maths
