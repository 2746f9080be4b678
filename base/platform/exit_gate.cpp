#include "base/platform/exit_gate.h"

#include <atomic>
#include <chrono>
#include <cstdlib>
#include <thread>
#include <utility>

namespace tuff::base {
namespace {

std::atomic<bool> is_exiting = false;
std::atomic<int> passes_out = 0;

void close_gate(int /*status*/, void* /*argument*/) {
  is_exiting = true;
  // Not for ever: after a fork, a pass may belong to a thread that this process does not have.
  for (int turn = 0; turn < 1000 && passes_out != 0; ++turn) std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

// At load, so that it runs after the handlers of a program that registers them later, and before those of the libraries
// that the driver needs. The driver's link drops atexit, and keeps on_exit.
[[gnu::constructor]] void watch_for_exit() { on_exit(close_gate, nullptr); }

}  // namespace

ExitPass::ExitPass() {
  ++passes_out;
  if (is_exiting) give_back();
}

void ExitPass::give_back() {
  if (std::exchange(is_held_, false)) --passes_out;
}

}  // namespace tuff::base
