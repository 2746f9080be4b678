// The command line of `tuff`.
#include <CLI/CLI.hpp>
#include <cstdio>
#include <functional>
#include <span>

#include "base/diagnostics/log.h"
#include "tools/commands.h"
#include "tools/reference.h"

namespace tuff::tools {
namespace {

std::vector<CommandHelp> help_of(const CLI::App& program) {
  std::vector<CommandHelp> commands;
  for (const CLI::App* command : program.get_subcommands({})) {
    CommandHelp& help = commands.emplace_back(CommandHelp{command->get_name(), command->get_description(), {}});
    for (const CLI::Option* option : command->get_options()) {
      if (option == command->get_help_ptr()) continue;
      const std::string name = option->get_name();
      help.options.push_back(option->get_positional()
                                 ? OptionHelp{"", name, option->get_description()}
                                 : OptionHelp{name, option->get_type_name(), option->get_description()});
    }
  }
  return commands;
}

int print_text(const std::string& text) {
  return std::fputs(text.c_str(), stdout) >= 0 && std::fflush(stdout) == 0 ? 0 : 1;
}

void add_run_options(CLI::App& command, RunOptions& options) {
  command.add_option("--threads", options.threads, "How many threads Tuff uses.")->type_name("N");
  command
      .add_option("--device-type", options.device_type,
                  "Reports this type of device in place of a CPU: integrated, discrete, virtual or other.")
      ->type_name("TYPE");
  CLI::Option* capture =
      command.add_option("--capture", options.capture_folder,
                         "Writes presented frames as PNG, or else each submission's colour attachments.");
  capture->type_name("DIR");
  command.add_option("--frames", options.frames, "Captures only these, counted from 0: N, N-M or N-.")
      ->type_name("RANGE")
      ->needs(capture);
  command.add_flag("--check", options.checks,
                   "Reports faults that a GPU may hide, and then ends with status 1 at least.");
  command.add_flag("--exhaustive", options.is_exhaustive, "Checks, and follows every access of every invocation.");
  command
      .add_option("--suppress", options.suppressions_file, "Checks, and leaves out the faults that this file lists.")
      ->type_name("FILE");
  command.add_option("--sarif", options.sarif_file, "Checks, and writes the faults to this file as SARIF.")
      ->type_name("FILE");
  command
      .add_option("--as", options.profile,
                  "Offers only what this Vulkan Profiles file has; or minimum, phone or desktop.")
      ->type_name("FILE");
  command.add_option("--subgroup-size", options.subgroup_size, "The subgroup size: 4, 8, 16, 32 or 64.")
      ->type_name("N");
  command
      .add_option("--shuffle", options.shuffle_seed, "Varies the order of workgroups and of unsynchronised commands.")
      ->type_name("SEED");
  CLI::Option* pixel =
      command.add_option("--pixel", options.pixel, "Lists every fragment that touches this pixel.")->type_name("X,Y");
  command.add_flag("--values", options.shows_values, "With --pixel, also lists what its fragment shaders assign.")
      ->needs(pixel);
  command.add_option("--trace", options.trace_file, "Writes a trace for Perfetto.")->type_name("FILE");
  command.prefix_command();
}

// CLI11 would take an argument such as [a,b] for a list, so it never sees the program's. Those before a -- are the ones
// that it has left over.
std::vector<std::string> program_and_arguments(std::vector<std::string> left_over, std::span<char*> from_mark) {
  if (!left_over.empty() && left_over[0].starts_with('-'))
    throw CLI::ValidationError(left_over[0] + " is not an option of run");
  if (left_over.empty() && !from_mark.empty()) from_mark = from_mark.subspan(1);
  left_over.insert(left_over.end(), from_mark.begin(), from_mark.end());
  if (left_over.empty()) throw CLI::RequiredError("A program");
  return left_over;
}

void add_shader_options(CLI::App& command, ShaderOptions& options) {
  command.add_option("file", options.path, "A SPIR-V module.")->required();
  command.add_option("--entry", options.entry_point, "Shows only this entry point.")->type_name("NAME");
  command.add_flag("--uniform", options.uniform_values, "Shows which values are the same in all lanes.");
  command.add_flag("--ir", options.llvm_ir, "Shows the LLVM IR.");
  command.add_flag("--asm", options.assembly, "Shows the assembly.");
}

int run_command_line(int count, char** words) {
  CLI::App program("run programs on Tuff, a Vulkan driver for the CPU, and look into it", "tuff");
  program.set_version_flag("--version", "tuff " TUFF_VERSION);
  program.require_subcommand(0, 1);
  int status = 0;
  const auto add = [&](const char* name, const char* meaning, const std::function<int()>& action) -> CLI::App& {
    return *program.add_subcommand(name, meaning)->callback([&status, action] { status = action(); });
  };

  RunOptions run;
  ShaderOptions shader;
  bool clears = false;
  bool as_markdown = false;
  const std::span all_words(words, count);
  const bool runs = count > 1 && std::string_view(words[1]) == "run";
  const auto mark = runs ? std::ranges::find(all_words, std::string_view("--")) : all_words.end();
  const auto start_program = [&] {
    run.command = program_and_arguments(program.get_subcommand("run")->remaining(), {mark, all_words.end()});
    return run_program(run);
  };
  add_run_options(add("run", "Runs a program on Tuff alone: run [options] -- program [arguments]", start_program), run);
  add("doctor", "Finds the loader and the driver, draws a triangle, and says what is wrong.", examine_installation);
  add_shader_options(add("shader", "Compiles a shader, and shows the time, its interface and its GLSL.",
                         [&] { return show_shader(shader); }),
                     shader);
  add("cache", "Shows the disk cache of compiled shaders.", [&] {
    return show_cache(clears);
  }).add_flag("--clear", clears, "Empties it first.");
  add("settings", "Lists the TUFF_* environment variables.", [&] {
    return print_text(as_markdown ? settings_page() : settings_help());
  }).add_flag("--markdown", as_markdown, "Writes them as a table.");
  add("manual", "Writes the manual page.",
      [&] { return print_text(manual_page(program.get_description(), help_of(program))); });
  add("completion", "Writes the completion script for bash.",
      [&] { return print_text(bash_completion(help_of(program))); });

  constexpr int wrong_usage = 2;
  try {
    program.parse(static_cast<int>(mark - all_words.begin()), words);
  } catch (const CLI::Success& request) {
    return program.exit(request);
  } catch (const CLI::ParseError& error) {
    base::print_line(std::string(error.what()) + ". See tuff --help");
    return wrong_usage;
  }
  if (!program.get_subcommands().empty()) return status;
  std::fputs(program.help().c_str(), stderr);
  return wrong_usage;
}

}  // namespace
}  // namespace tuff::tools

int main(int count, char** words) {
  try {
    return tuff::tools::run_command_line(count, words);
  } catch (const std::exception& error) {
    tuff::base::print_line(error.what());
    return 1;
  }
}
