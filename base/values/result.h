// Errors are values. A function that can fail returns Result<T>; the entry point that called it reports the message.
#pragma once

#include <string>
#include <utility>
#include <variant>

namespace tuff::base {

enum class ErrorKind { out_of_host_memory, out_of_device_memory, invalid_input, unsupported, incompatible, system };

struct Error {
  ErrorKind kind = ErrorKind::invalid_input;
  std::string message;  // One line: the place, what was found and what is allowed.
};

template <class T>
class [[nodiscard]] Result {
 public:
  Result(T value) : state_(std::in_place_index<0>, std::move(value)) {}
  Result(Error error) : state_(std::in_place_index<1>, std::move(error)) {}

  explicit operator bool() const { return state_.index() == 0; }
  T& operator*() { return std::get<0>(state_); }
  const T& operator*() const { return std::get<0>(state_); }
  T* operator->() { return &std::get<0>(state_); }
  const T* operator->() const { return &std::get<0>(state_); }
  [[nodiscard]] const Error& error() const { return std::get<1>(state_); }

 private:
  std::variant<T, Error> state_;
};

// The result of a step that yields nothing: `return Done{};`.
using Done = std::monostate;
using Status = Result<Done>;

}  // namespace tuff::base
