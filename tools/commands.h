// The subcommands. Each returns the exit status, or throws std::runtime_error with one line for the user.
#pragma once

#include <string>
#include <vector>

namespace tuff::tools {

struct RunOptions {
  std::string threads;
  std::string device_type;
  std::string capture_folder;
  std::string frames;
  std::string trace_file;
  bool checks = false;
  bool is_exhaustive = false;
  std::string suppressions_file;
  std::string sarif_file;
  std::string profile;
  std::string subgroup_size;
  std::string shuffle_seed;
  std::string pixel;
  bool shows_values = false;
  std::vector<std::string> command;
};

struct ShaderOptions {
  std::string path;
  std::string entry_point;  // Empty for all.
  bool llvm_ir = false;
  bool assembly = false;
  bool uniform_values = false;
};

int run_program(const RunOptions& options);
int examine_installation();
int show_shader(const ShaderOptions& options);
int show_cache(bool clears);

}  // namespace tuff::tools
