#include "base/diagnostics/suppressions.h"

#include <algorithm>
#include <string_view>

#include "base/diagnostics/log.h"
#include "base/platform/files.h"

namespace tuff::base {
namespace {

std::string in_lower_case(std::string text) {
  std::ranges::transform(text, text.begin(), [](char letter) {
    return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
  });
  return text;
}

// Takes what comes before the first of the `ends` off the text, and that end too.
std::string_view take_piece(std::string_view& text, std::string_view ends) {
  const std::string_view piece = text.substr(0, text.find_first_of(ends));
  text.remove_prefix(std::min(piece.size() + 1, text.size()));
  return piece;
}

bool contains_pattern(std::string_view text, std::string_view pattern) {
  while (!pattern.empty()) {
    const std::string_view piece = take_piece(pattern, "*");
    const size_t at = text.find(piece);
    if (at == std::string_view::npos) return false;
    text.remove_prefix(at + piece.size());
  }
  return true;
}

}  // namespace

Result<Suppressions> Suppressions::read(const std::string& path) {
  const Result<std::string> text = read_text_file(path, 16 << 20);
  if (!text) return text.error();
  Suppressions known;
  for (std::string_view rest = *text; !rest.empty();) {
    std::string_view line = take_piece(rest, "\r\n");
    line.remove_prefix(std::min(line.find_first_not_of(" \t"), line.size()));
    line = line.substr(0, line.find_last_not_of(" \t") + 1);
    // A line may be a report, pasted whole.
    if (line.starts_with("tuff: ")) line.remove_prefix(6);
    if (!line.empty() && line[0] != '#') known.patterns_.push_back(in_lower_case(std::string(line)));
  }
  return known;
}

bool Suppressions::match(const std::string& report) const {
  const std::string text = in_lower_case(printable(report));
  return std::ranges::any_of(patterns_, [&](const std::string& pattern) { return contains_pattern(text, pattern); });
}

}  // namespace tuff::base
