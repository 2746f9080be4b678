#include "base/platform/shared_library.h"

#include <dlfcn.h>

namespace tuff::base {

void* open_library(const char* name, SymbolBinding binding) {
  return dlopen(name, (binding == SymbolBinding::now ? RTLD_NOW : RTLD_LAZY) | RTLD_LOCAL);
}

void* symbol_address(void* library, const char* name) { return library != nullptr ? dlsym(library, name) : nullptr; }

std::string last_library_error() {
  const char* cause = dlerror();  // NOLINT(concurrency-mt-unsafe): each thread has its own.
  return cause != nullptr ? cause : "it cannot be loaded";
}

std::string library_path_of(const void* address) {
  Dl_info place{};
  return dladdr(address, &place) != 0 ? place.dli_fname : "";
}

}  // namespace tuff::base
