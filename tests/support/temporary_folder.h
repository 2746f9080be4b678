#pragma once

#include <cstdlib>
#include <filesystem>
#include <string>

#include "tests/support/catch.h"

namespace tuff::test {

// A new, private folder, which goes with all that is in it.
struct TemporaryFolder {
  TemporaryFolder() { REQUIRE(mkdtemp(root.data()) != nullptr); }
  ~TemporaryFolder() { std::filesystem::remove_all(root); }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  std::string root = std::filesystem::temp_directory_path() / "tuff-test-XXXXXX";
};

}  // namespace tuff::test
