// Window systems' libraries are loaded when a program first asks for such a window, so Tuff runs where they are absent.
// They stay loaded, as the driver does.
#pragma once

#include <dlfcn.h>

#include "base/diagnostics/log.h"
#include "base/values/result.h"

namespace tuff::wsi {

inline void* open_library(const char* name) { return dlopen(name, RTLD_LAZY | RTLD_LOCAL); }

template <class Symbol>
bool find_symbol(void* library, const char* name, Symbol*& symbol) {
  symbol = library != nullptr ? reinterpret_cast<Symbol*>(dlsym(library, name)) : nullptr;
  return symbol != nullptr;
}

// After one of the above has failed.
inline base::Error lacking_library(const char* need) {
  const char* cause = dlerror();
  return {base::ErrorKind::system, base::format_text("%s: %s", need, cause != nullptr ? cause : "it cannot be loaded")};
}

}  // namespace tuff::wsi
