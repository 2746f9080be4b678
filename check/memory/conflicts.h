// Puts a conflict into words, with the barrier that would settle it.
#pragma once

#include "check/findings.h"
#include "check/memory/shadow.h"

namespace tuff::check {

Finding describe(const Conflict& conflict, const std::string& memory);

}  // namespace tuff::check
