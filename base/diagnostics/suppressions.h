// Known faults, one to a line. A line matches a report that contains it, in any letter case, and * stands for any text.
#pragma once

#include <string>
#include <vector>

#include "base/values/result.h"

namespace tuff::base {

class Suppressions {
 public:
  static Result<Suppressions> read(const std::string& path);

  [[nodiscard]] bool match(const std::string& report) const;

 private:
  std::vector<std::string> patterns_;
};

}  // namespace tuff::base
