#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <system_error>

#include "base/diagnostics/log.h"
#include "base/settings.h"
#include "tools/commands.h"
#include "tools/manifest.h"

// NOLINTBEGIN(concurrency-mt-unsafe): this subcommand has one thread.
namespace tuff::tools {
namespace {

void set_variable(const std::string& name, const std::string& value) {
  if (value.empty()) return;
  base::Settings parsed;
  for (const base::SettingVariable& variable : base::setting_variables()) {
    if (variable.name == name && !variable.parse(value, parsed))
      throw std::runtime_error(name + " must be " + variable.allowed + ", not \"" + value + "\"");
  }
  setenv(name.c_str(), value.c_str(), 1);
}

// The program may change its directory.
std::string anchored(const std::string& path) { return path.empty() ? path : std::filesystem::absolute(path).string(); }

[[noreturn]] void become(std::vector<std::string> command) {
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (std::string& word : command) words.push_back(word.data());
  words.push_back(nullptr);
  execvp(words[0], words.data());
  const int cause = errno;
  base::print_line("cannot run " + command[0] + ": " + std::generic_category().message(cause));
  _exit(cause == ENOENT ? 127 : 126);  // As a shell would.
}

// Returns the status that waitpid gives.
int run_as_child(const std::vector<std::string>& command) {
  sigset_t watched;
  sigset_t before;
  sigemptyset(&watched);
  for (const int number : {SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM})
    sigaddset(&watched, number);
  sigprocmask(SIG_BLOCK, &watched, &before);
  std::signal(SIGCHLD, SIG_DFL);
  const pid_t child = fork();
  if (child < 0) throw std::system_error(errno, std::generic_category(), "cannot start " + command[0]);
  if (child == 0) {
    sigprocmask(SIG_SETMASK, &before, nullptr);
    become(command);
  }
  int status = 0;
  while (waitpid(child, &status, WNOHANG) == 0) {
    siginfo_t received{};
    // What the terminal sends has reached the child already.
    if (sigwaitinfo(&watched, &received) > 0 && received.si_signo != SIGCHLD && received.si_code != SI_KERNEL)
      kill(child, received.si_signo);
  }
  return status;
}

[[noreturn]] void end_by_signal(int number) {
  const rlimit no_core{};
  setrlimit(RLIMIT_CORE, &no_core);  // The child's is the one that matters.
  sigset_t none;
  sigemptyset(&none);
  std::signal(number, SIG_DFL);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  std::raise(number);
  _exit(128 + number);
}

int run_checked(const std::vector<std::string>& command) {
  std::string reports = std::filesystem::absolute(std::filesystem::temp_directory_path() / "tuff-reports-XXXXXX");
  const int descriptor = mkstemp(reports.data());
  if (descriptor < 0) throw std::system_error(errno, std::generic_category(), "cannot create " + reports);
  close(descriptor);
  const char* const users_file = std::getenv("TUFF_REPORTS");
  const std::string copy = users_file != nullptr ? users_file : "";
  set_variable("TUFF_CHECK", "1");
  set_variable("TUFF_REPORTS", reports);
  const int status = run_as_child(command);

  std::ifstream file(reports);
  const std::string lines(std::istreambuf_iterator<char>(file), {});
  std::filesystem::remove(reports);
  if (!copy.empty() && !lines.empty() && !(std::ofstream(copy, std::ios::app) << lines))
    base::print_line("cannot write " + copy);
  const auto faults = std::count(lines.begin(), lines.end(), '\n');
  if (faults > 0) base::print_line(base::format_text("%td fault%s reported", faults, faults == 1 ? " was" : "s were"));
  if (WIFSIGNALED(status)) end_by_signal(WTERMSIG(status));
  return WEXITSTATUS(status) == 0 && faults > 0 ? 1 : WEXITSTATUS(status);
}

}  // namespace

int run_program(const RunOptions& options) {
  select_driver(own_manifest());
  set_variable("TUFF_THREADS", options.threads);
  set_variable("TUFF_CAPTURE", anchored(options.capture_folder));
  set_variable("TUFF_CAPTURE_FRAMES", options.frames);
  set_variable("TUFF_TRACE", anchored(options.trace_file));
  if (options.checks) return run_checked(options.command);
  become(options.command);
}

}  // namespace tuff::tools
// NOLINTEND(concurrency-mt-unsafe)
