// The main function of every test program, compiled once because Catch2 2 is slow to compile.

#define CATCH_CONFIG_RUNNER
#include "tests/support/catch.h"

#if __has_include(<catch2/catch_session.hpp>)
#include <catch2/catch_session.hpp>
#endif

int main(int argc, char** argv) { return Catch::Session().run(argc, argv); }

// ThreadSanitizer sees oneTBB's calls to the C library, but not the atomics that order them.
// NOLINTNEXTLINE(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" const char* __tsan_default_suppressions() { return "called_from_lib:libtbb.so\n"; }
