#include "tools/findings.h"

#include <cctype>
#include <map>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>

#include "base/diagnostics/log.h"

namespace tuff::tools {
namespace {

using nlohmann::json;

std::string to_uri(const std::string& path) {
  std::string uri = path.starts_with('/') ? "file://" : "";
  for (const unsigned char letter : path) {
    const bool is_plain = std::isalnum(letter) != 0 ||
                          std::string_view("/-._~").find(static_cast<char>(letter)) != std::string_view::npos;
    uri += is_plain ? std::string(1, static_cast<char>(letter)) : base::format_text("%%%02X", letter);
  }
  return uri;
}

json locations_of(const std::string& place) {
  const size_t colon = place.find_last_not_of("0123456789");
  if (colon == std::string::npos || colon == 0 || place[colon] != ':' || colon + 1 == place.size())
    return json::array();
  const uint64_t line = std::max(std::strtoull(&place[colon + 1], nullptr, 10), 1ULL);
  return json::array(
      {{{"physicalLocation",
         {{"artifactLocation", {{"uri", to_uri(place.substr(0, colon))}}}, {"region", {{"startLine", line}}}}}}});
}

// In a message, brackets make links and braces make placeholders.
std::string as_message(const std::string& text) {
  std::string message;
  for (const char letter : text) {
    if (letter == '[' || letter == ']') message += '\\';
    if (letter == '{' || letter == '}') message += letter;
    message += letter;
  }
  return message;
}

}  // namespace

std::vector<Finding> read_journal(std::istream& journal) {
  std::vector<Finding> findings;
  std::map<std::string, size_t> indices;
  for (std::string line; std::getline(journal, line);) {
    Finding finding{};
    std::istringstream fields(line);
    if (!(fields >> finding.rule >> finding.count).ignore() || !std::getline(fields, finding.place, '\t') ||
        !std::getline(fields, finding.text))
      continue;
    const auto [found, is_new] = indices.try_emplace(finding.text, findings.size());
    if (is_new || finding.count == 1) {
      found->second = findings.size();
      findings.push_back(finding);
    }
    findings[found->second].count = finding.count;
  }
  return findings;
}

std::string to_sarif(const std::vector<Finding>& findings) {
  json rules = json::array();
  json results = json::array();
  std::set<std::string> known;
  for (const Finding& finding : findings) {
    if (known.insert(finding.rule).second) rules.push_back({{"id", finding.rule}});
    results.push_back({{"ruleId", finding.rule},
                       {"level", "error"},
                       {"message", {{"text", as_message(finding.text)}}},
                       {"locations", locations_of(finding.place)},
                       {"occurrenceCount", finding.count}});
  }
  const json run = {{"tool", {{"driver", {{"name", "Tuff"}, {"version", TUFF_VERSION}, {"rules", rules}}}}},
                    {"results", results}};
  const json file = {{"version", "2.1.0"}, {"runs", json::array({run})}};
  return file.dump(2, ' ', false, json::error_handler_t::replace) + '\n';
}

}  // namespace tuff::tools
