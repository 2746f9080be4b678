#include "tests/support/spirv.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <iterator>
#include <map>
#include <mutex>
#include <stdexcept>
#include <string>

namespace tuff::test {
namespace {

class TemporaryFile {
 public:
  explicit TemporaryFile(std::string_view contents = {}) {
    const char* folder = std::getenv("TMPDIR");
    path_ = std::string(folder != nullptr ? folder : "/tmp") + "/tuff-test-XXXXXX";
    const int descriptor = mkstemp(path_.data());
    if (descriptor < 0) throw std::runtime_error("cannot create " + path_ + ": " + std::strerror(errno));
    close(descriptor);
    std::ofstream(path_, std::ios::binary) << contents;
  }
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;
  ~TemporaryFile() { unlink(path_.c_str()); }

  const std::string& path() const { return path_; }

  std::string read() const {
    std::ifstream file(path_, std::ios::binary);
    return {std::istreambuf_iterator<char>(file), std::istreambuf_iterator<char>()};
  }

 private:
  std::string path_;
};

// Runs `command -o OUTPUT INPUT` and returns the words of OUTPUT.
Spirv run_spirv_tool(std::vector<std::string> command, std::string_view input) {
  const TemporaryFile input_file(input);
  const TemporaryFile output_file;
  const TemporaryFile messages;
  command.insert(command.end(), {"-o", output_file.path(), input_file.path()});
  std::vector<char*> arguments;
  arguments.reserve(command.size() + 1);
  for (std::string& argument : command) arguments.push_back(argument.data());
  arguments.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, messages.path().c_str(), O_WRONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  pid_t child = 0;
  const int error = posix_spawn(&child, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::runtime_error("cannot run " + command[0] + ": " + std::strerror(error));

  int status = -1;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  const std::string bytes = output_file.read();
  if (status != 0 || bytes.empty()) throw std::runtime_error(command[0] + " failed:\n" + messages.read());
  Spirv words(bytes.size() / sizeof(uint32_t));
  std::memcpy(words.data(), bytes.data(), words.size() * sizeof(uint32_t));
  return words;
}

}  // namespace

Spirv compile_glsl(std::string_view stage, std::string_view source, std::string_view target_env) {
  // Starting glslang takes longer than most tests, and Catch2 runs a test's opening lines once for each section.
  static std::mutex mutex;
  static std::map<std::string, Spirv> compiled;
  const std::lock_guard lock(mutex);
  Spirv& code = compiled[std::string(stage) + ' ' + std::string(target_env) + ' ' + std::string(source)];
  if (code.empty()) {
    code =
        run_spirv_tool({TUFF_GLSLANG, "-V", "--target-env", std::string(target_env), "-S", std::string(stage)}, source);
  }
  return code;
}

Spirv optimise_spirv(const Spirv& code) {
  const std::string_view bytes(reinterpret_cast<const char*>(code.data()), code.size() * sizeof(uint32_t));
  return run_spirv_tool({TUFF_SPIRV_OPT, "-O", "--scalar-block-layout"}, bytes);
}

Spirv assemble_spirv(std::string_view assembly, std::string_view target_env) {
  return run_spirv_tool({TUFF_SPIRV_AS, "--preserve-numeric-ids", "--target-env", std::string(target_env)}, assembly);
}

}  // namespace tuff::test
