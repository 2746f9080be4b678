// Libraries that are loaded when they are first needed, so that Tuff runs where they are absent. They stay loaded, as
// the driver does.
#pragma once

#include <string>

#include "base/values/result.h"

namespace tuff::base {

enum class SymbolBinding : bool { lazy, now };

// These two give null on failure. The library may be null.
void* open_library(const char* name, SymbolBinding binding = SymbolBinding::lazy);
void* symbol_address(void* library, const char* name);

template <class Symbol>
bool find_symbol(void* library, const char* name, Symbol*& symbol) {
  symbol = reinterpret_cast<Symbol*>(symbol_address(library, name));
  return symbol != nullptr;
}

// After one of the above has failed.
std::string last_library_error();
inline Error lacking_library(const char* need) { return {ErrorKind::system, need + (": " + last_library_error())}; }

// The file of the library that holds this address.
std::string library_path_of(const void* address);

}  // namespace tuff::base
