// Walks a command line. Every mistake throws std::runtime_error with a message that names the option.
//
//   while (!arguments.done()) {
//     if (arguments.take("--frames")) frames = arguments.integer(1, 1000);
//     else path = arguments.positional();
//   }
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "examples/support/vulkan_api.h"

namespace gfx {

class Arguments {
 public:
  Arguments(int count, char** words) : rest_(words + 1, words + count) {}

  [[nodiscard]] bool done() const { return rest_.empty(); }

  // Consumes the next word if it is this option. Its value, if it has one, is read by one of the next three.
  bool take(std::string_view option);
  std::string text();
  uint32_t integer(uint32_t lowest, uint32_t highest);
  VkExtent2D extent();  // WIDTHxHEIGHT

  // Consumes a word that is not an option.
  std::string positional();

 private:
  std::span<char*> rest_;
  std::string option_;
};

// Runs a program's body. An exception becomes one line on standard error and the exit status 1.
int report_errors(const char* program, void (*body)(Arguments), const Arguments& arguments);

}  // namespace gfx
