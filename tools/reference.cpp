#include "tools/reference.h"

#include "base/diagnostics/log.h"
#include "base/settings.h"

namespace tuff::tools {
namespace {

std::string roff(std::string_view text) {
  std::string escaped;
  for (const char letter : text) escaped += letter == '-' ? std::string("\\-") : std::string(1, letter);
  return escaped;
}

std::string roff_entry(std::string_view term, std::string_view meaning) {
  return ".TP\n.B " + roff(term) + "\n" + roff(meaning) + "\n";
}

std::string values_of(const base::SettingVariable& variable) {
  return std::string("Takes ") + variable.allowed + ". Default: " + variable.unset + ".";
}

}  // namespace

std::string manual_page(const std::string& summary, const std::vector<CommandHelp>& commands) {
  std::string page = ".TH TUFF 1 \"\" \"Tuff " TUFF_VERSION "\"\n.SH NAME\ntuff \\- " + roff(summary) +
                     "\n.SH SYNOPSIS\n.B tuff\n.I command\n.RI [ options ]\n.SH COMMANDS\n";
  for (const CommandHelp& command : commands) {
    page += ".SS " + command.name + "\n" + roff(command.meaning) + "\n";
    for (const auto& [name, value, meaning] : command.options) {
      std::string term = name;
      if (!name.empty() && !value.empty()) term += ' ';
      page += roff_entry(term + value, meaning);
    }
  }
  page += ".SH ENVIRONMENT\n";
  for (const base::SettingVariable& variable : base::setting_variables())
    page += roff_entry(variable.name, variable.meaning + ("\n" + values_of(variable)));
  return page + ".SH EXIT STATUS\n0 for success, 1 for a fault and 2 for a wrong command line.\n" +
         "The run command ends as its program does.\n";
}

std::string bash_completion(const std::vector<CommandHelp>& commands) {
  std::string names;
  std::string cases;
  for (const CommandHelp& command : commands) {
    names += command.name + " ";
    cases += "    " + command.name + ") words='";
    for (const OptionHelp& option : command.options) cases += option.name.empty() ? "" : option.name + " ";
    cases += "--help' ;;\n";
  }
  return R"(# shellcheck shell=bash
_tuff() {
  local word=${COMP_WORDS[COMP_CWORD]} words='' index
  COMPREPLY=()
  for ((index = 2; index < COMP_CWORD; index++)); do
    [[ ${COMP_WORDS[index]} == -- ]] || continue
    ((index + 1 == COMP_CWORD)) && mapfile -t COMPREPLY < <(compgen -c -- "$word")
    return 0
  done
  [[ $word == -* ]] && case ${COMP_WORDS[1]} in
)" + cases +
         "  esac\n  ((COMP_CWORD == 1)) && words='" + names + R"(--help --version'
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}
complete -o default -F _tuff tuff
)";
}

std::string settings_help() {
  std::string text;
  for (const base::SettingVariable& variable : base::setting_variables())
    text += std::string(variable.name) + "\n  " + variable.meaning + "\n  " + values_of(variable) + "\n";
  return text;
}

std::string settings_page() {
  std::string page =
      "# Settings\n\n"
      "Tuff reads these environment variables once in each process. A misspelt name or a bad value gets one warning\n"
      "and is ignored. A program with raised privileges ignores them all. `tuff settings --markdown` writes this "
      "page.\n\n"
      "| Variable | Meaning | Values | Default |\n|---|---|---|---|\n";
  for (const base::SettingVariable& variable : base::setting_variables()) {
    page += base::format_text("| `%s` | %s | %s | %s |\n", std::string(variable.name).c_str(), variable.meaning,
                              variable.allowed, variable.unset);
  }
  return page;
}

}  // namespace tuff::tools
