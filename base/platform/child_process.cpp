#include "base/platform/child_process.h"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <system_error>

#include "base/diagnostics/log.h"

// NOLINTBEGIN(concurrency-mt-unsafe)
namespace tuff::base {

void become(std::vector<std::string> command) {
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (std::string& word : command) words.push_back(word.data());
  words.push_back(nullptr);
  execvp(words[0], words.data());
  const int cause = errno;
  print_line("cannot run " + command[0] + ": " + std::generic_category().message(cause));
  _exit(cause == ENOENT ? 127 : 126);
}

Ending run_as_child(const std::vector<std::string>& command) {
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
  return WIFSIGNALED(status) ? Ending{.signal = WTERMSIG(status)} : Ending{.status = WEXITSTATUS(status)};
}

void end_by_signal(int number) {
  const rlimit no_core{};
  setrlimit(RLIMIT_CORE, &no_core);  // The child's is the one that matters.
  sigset_t none;
  sigemptyset(&none);
  std::signal(number, SIG_DFL);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  std::raise(number);
  _exit(128 + number);
}

}  // namespace tuff::base
// NOLINTEND(concurrency-mt-unsafe)
