// Who this process and this thread are, and the environment.
#pragma once

#include <chrono>
#include <string>

namespace tuff::base {

int process_id();
int thread_id();
std::string thread_name();

// NAME=value each, up to a null. Null in a program that runs with more rights than its user has.
const char* const* trusted_environment();
// These two are for a program with one thread.
void set_environment_variable(const char* name, const char* value);
void unset_environment_variable(const char* name);

// The steady clock, without the corrections that keep it in step with other machines.
std::chrono::nanoseconds raw_steady_time();

}  // namespace tuff::base
