#include "examples/support/arguments.h"

#include <charconv>
#include <cstdio>
#include <optional>
#include <stdexcept>

namespace gfx {
namespace {

std::optional<uint32_t> parse_integer(std::string_view text, uint32_t lowest, uint32_t highest) {
  uint32_t value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end() || value < lowest || value > highest) return std::nullopt;
  return value;
}

}  // namespace

bool Arguments::take(std::string_view option) {
  if (done() || option != rest_.front()) return false;
  option_ = option;
  rest_ = rest_.subspan(1);
  return true;
}

std::string Arguments::text() {
  if (done()) throw std::runtime_error(option_ + " needs a value");
  std::string value = rest_.front();
  rest_ = rest_.subspan(1);
  return value;
}

uint32_t Arguments::integer(uint32_t lowest, uint32_t highest) {
  const std::string word = text();
  if (const auto value = parse_integer(word, lowest, highest)) return *value;
  throw std::runtime_error(option_ + " takes a whole number from " + std::to_string(lowest) + " to " +
                           std::to_string(highest) + ", not '" + word + "'");
}

VkExtent2D Arguments::extent() {
  const std::string word = text();
  if (const size_t cross = word.find('x'); cross != std::string::npos) {
    // Every Vulkan device takes images of up to 4096.
    const auto width = parse_integer(word.substr(0, cross), 16, 4096);
    const auto height = parse_integer(word.substr(cross + 1), 16, 4096);
    if (width && height) return {*width, *height};
  }
  throw std::runtime_error(option_ + " takes WIDTHxHEIGHT, each from 16 to 4096, not '" + word + "'");
}

std::string Arguments::positional() {
  std::string word = text();
  if (word.starts_with('-')) throw std::runtime_error("unknown option '" + word + "'; see --help");
  return word;
}

int report_errors(const char* program, void (*body)(Arguments), const Arguments& arguments) {
  try {
    body(arguments);
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s: %s\n", program, error.what());
    return 1;
  }
}

}  // namespace gfx
