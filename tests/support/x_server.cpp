#include "tests/support/x_server.h"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <stdexcept>

namespace tuff::test {

XServer::XServer(bool shares_memory) {
  std::array<int, 2> ready{};
  if (pipe(ready.data()) != 0) throw std::runtime_error("cannot make a pipe");
  const std::string ready_text = std::to_string(ready[1]);
  const std::array<const char*, 12> arguments = {"Xvfb",      "-displayfd", ready_text.c_str(),
                                                 "-screen",   "0",          "400x300x24",
                                                 "-nolisten", "tcp",        shares_memory ? "+extension" : "-extension",
                                                 "MIT-SHM",   "-terminate", nullptr};
  const int error = posix_spawnp(&process_, "Xvfb", nullptr, nullptr, const_cast<char**>(arguments.data()), environ);
  close(ready[1]);
  for (char digit = 0; read(ready[0], &digit, 1) == 1 && digit != '\n';) display_ += digit;
  close(ready[0]);
  if (error != 0 || display_ == ":") throw std::runtime_error("Xvfb did not start (Debian: xvfb)");
}

XServer::~XServer() {
  kill(process_, SIGTERM);
  waitpid(process_, nullptr, 0);
}

}  // namespace tuff::test
