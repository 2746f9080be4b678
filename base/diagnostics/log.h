// Everything that Tuff prints goes through here: one line on stderr, and only if TUFF_LOG asks for its level.
#pragma once

#include <string>
#include <string_view>

namespace tuff::base {

enum class LogLevel { off, error, warning, info, debug };

bool log_enabled(LogLevel level);
void log(LogLevel level, const char* format, ...) __attribute__((format(printf, 2, 3)));

// Prints without consulting the settings, for the code that reads them.
void print_line(std::string_view text);

std::string format_text(const char* format, ...) __attribute__((format(printf, 1, 2)));

// Escapes control characters, so that a name from the application cannot forge a line or drive the terminal.
std::string printable(std::string_view text);

}  // namespace tuff::base
