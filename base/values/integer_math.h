// Rounding of whole numbers.
#pragma once

#include <type_traits>

namespace tuff::base {

template <class T>
constexpr T divide_up(T value, std::type_identity_t<T> divisor) {
  return value / divisor + (value % divisor != 0 ? 1 : 0);
}

template <class T>
constexpr T align_up(T value, std::type_identity_t<T> alignment) {
  return divide_up(value, alignment) * alignment;
}

}  // namespace tuff::base
