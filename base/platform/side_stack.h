// A range of memory that code switches to and runs on. Valgrind is told, where its header was there to build with, or
// it would take a switch for one huge frame.
#pragma once

#include <cstddef>
#include <span>

#if __has_include(<valgrind/memcheck.h>)
#include <valgrind/memcheck.h>
#else
#define VALGRIND_STACK_REGISTER(bottom, top) 0U
#define VALGRIND_STACK_DEREGISTER(id) static_cast<void>(id)
#define VALGRIND_MAKE_MEM_UNDEFINED(start, size_bytes) static_cast<void>(size_bytes)
#endif

namespace tuff::base {

class SideStack {
 public:
  explicit SideStack(std::span<std::byte> memory)
      : memory_(memory), id_(VALGRIND_STACK_REGISTER(memory.data(), &memory.back())) {}
  ~SideStack() { VALGRIND_STACK_DEREGISTER(id_); }
  SideStack(const SideStack&) = delete;
  SideStack& operator=(const SideStack&) = delete;

  [[nodiscard]] size_t size_bytes() const { return memory_.size(); }

  // For a new context, whatever ran here before.
  [[nodiscard]] std::byte* clean_top() const {
    constexpr size_t first_frame_bytes = 1024;
    std::byte* const top = memory_.data() + memory_.size();
    VALGRIND_MAKE_MEM_UNDEFINED(top - first_frame_bytes, first_frame_bytes);
    return top;
  }

 private:
  std::span<std::byte> memory_;
  unsigned id_;
};

}  // namespace tuff::base
