// Executable memory for one shader. Its pages come from chunks that many shaders share, and are filled before they
// become executable and never written again.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "base/values/result.h"

namespace tuff::shader_store {

// Points at the first byte of the code, which is at the start of a page.
using CodeMemory = std::shared_ptr<std::byte>;

base::Result<CodeMemory> place_code(std::span<const std::byte> image);

}  // namespace tuff::shader_store
