// How much work a thread has been able to do, whatever else the machine was doing and however slow it is.
#pragma once

#include <chrono>
#include <ctime>

namespace tuff::base {

using CpuClock = clockid_t;

// This thread's, for any thread to read.
CpuClock own_cpu_clock();
// Zero once the thread has ended.
std::chrono::nanoseconds cpu_time(CpuClock clock);

// How many times as long this CPU takes over vector arithmetic as an ordinary one: at least 1, and tens under an
// emulator or Valgrind. It takes a millisecond times that to find out.
double measure_cpu_slowness();

}  // namespace tuff::base
