#include "base/diagnostics/log.h"

#include <algorithm>
#include <cstdarg>
#include <cstdio>

#include "base/settings.h"

namespace tuff::base {
namespace {

__attribute__((format(printf, 1, 0))) std::string format_arguments(const char* format, va_list arguments) {
  va_list copy;
  va_copy(copy, arguments);
  const int length = std::vsnprintf(nullptr, 0, format, copy);
  va_end(copy);
  std::string text(static_cast<size_t>(std::max(length, 0)), '\0');
  std::vsnprintf(text.data(), text.size() + 1, format, arguments);
  return text;
}

}  // namespace

bool log_enabled(LogLevel level) { return level <= settings().log_level; }

void log(LogLevel level, const char* format, ...) {
  if (!log_enabled(level)) return;
  va_list arguments;
  va_start(arguments, format);
  const std::string text = format_arguments(format, arguments);
  va_end(arguments);
  print_line(text);
}

void print_line(std::string_view text) { std::fprintf(stderr, "tuff: %s\n", printable(text).c_str()); }

std::string format_text(const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  std::string text = format_arguments(format, arguments);
  va_end(arguments);
  return text;
}

std::string printable(std::string_view text) {
  std::string escaped;
  for (const char character : text) {
    const auto code = static_cast<unsigned char>(character);
    if (code < 0x20 || code == 0x7F) {
      escaped += format_text("\\x%02x", code);
    } else {
      escaped += character;
    }
  }
  return escaped;
}

}  // namespace tuff::base
