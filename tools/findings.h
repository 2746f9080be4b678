// The faults that a checked program has left in its journal.
#pragma once

#include <cstdint>
#include <istream>
#include <string>
#include <vector>

namespace tuff::tools {

struct Finding {
  std::string rule;
  uint64_t count;
  std::string place;
  std::string text;
};

// See TUFF_JOURNAL. The last count of a fault holds.
std::vector<Finding> read_journal(std::istream& journal);
std::string to_sarif(const std::vector<Finding>& findings);

}  // namespace tuff::tools
