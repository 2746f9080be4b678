// Starts another program, for a command that has one thread.
#pragma once

#include <string>
#include <vector>

namespace tuff::base {

// If it cannot, it says why and exits as a shell would.
[[noreturn]] void become(std::vector<std::string> command);

struct Ending {
  int status = 0;
  int signal = 0;  // That ended it, or zero.
};

// Passes signals on to it meanwhile. Throws std::system_error.
Ending run_as_child(const std::vector<std::string>& command);

[[noreturn]] void end_by_signal(int number);

}  // namespace tuff::base
