// The loader's manifest for the driver that belongs with this command.
#pragma once

#include <filesystem>

namespace tuff::tools {

// Throws if there is none.
std::filesystem::path own_manifest();

// Changes the environment so that the loader sees this driver and no other.
void select_driver(const std::filesystem::path& manifest);

}  // namespace tuff::tools
