#include "spirv_jit/refusal.h"

#include <array>
#include <cstdarg>
#include <cstdio>

namespace tuff::spirv_jit {
namespace {

__attribute__((format(printf, 2, 0))) Refusal make_refusal(base::ErrorKind kind, const char* format, va_list values) {
  std::array<char, 400> text{};
  std::vsnprintf(text.data(), text.size(), format, values);
  return {{kind, text.data()}};
}

}  // namespace

void refuse(const char* format, ...) {
  va_list values;
  va_start(values, format);
  Refusal refusal = make_refusal(base::ErrorKind::invalid_input, format, values);
  va_end(values);
  throw std::move(refusal);
}

void refuse_unsupported(const char* format, ...) {
  va_list values;
  va_start(values, format);
  Refusal refusal = make_refusal(base::ErrorKind::unsupported, format, values);
  va_end(values);
  throw std::move(refusal);
}

}  // namespace tuff::spirv_jit
