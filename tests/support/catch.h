// Catch2 2 or 3, whichever is installed. Tests include this header and no Catch2 header of their own.
//
// Both versions then offer the test macros, GENERATE, `Approx`, the matchers in `Catch::Matchers`, and
// `Catch::Matchers::ContainsSubstring`.
#pragma once

#if __has_include(<catch2/catch_test_macros.hpp>)

#include <catch2/catch_approx.hpp>
#include <catch2/catch_template_test_macros.hpp>
#include <catch2/catch_test_macros.hpp>
#include <catch2/generators/catch_generators_all.hpp>
#include <catch2/matchers/catch_matchers_all.hpp>

using Catch::Approx;

#else

// An exception still fails its test case; only the try block around each assertion goes.
#define CATCH_CONFIG_FAST_COMPILE
#include <catch2/catch.hpp>

namespace Catch::Matchers {
// NOLINTNEXTLINE(readability-identifier-naming): this is the name in Catch2 3.
inline auto ContainsSubstring(const std::string& text) { return Contains(text); }
}  // namespace Catch::Matchers

#endif
