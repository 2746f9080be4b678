// The manual page, the shell completion and the table of settings, written from the definitions that they describe.
#pragma once

#include <string>
#include <vector>

namespace tuff::tools {

struct OptionHelp {
  std::string name;   // With its dashes. Empty for an operand.
  std::string value;  // Empty for a switch.
  std::string meaning;
};

struct CommandHelp {
  std::string name;
  std::string meaning;
  std::vector<OptionHelp> options;
};

std::string manual_page(const std::string& summary, const std::vector<CommandHelp>& commands);
std::string bash_completion(const std::vector<CommandHelp>& commands);
std::string settings_help();
std::string settings_page();

}  // namespace tuff::tools
