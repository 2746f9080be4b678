// What sanitizers must be told about switched stacks and about synchronisation that they cannot see. The hooks are
// there only in a process that has the sanitizer, which need not have built Tuff with it.
#pragma once

#include <cstddef>

// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" {
[[gnu::weak]] void __sanitizer_start_switch_fiber(void** saved, const void* bottom, size_t size_bytes);
[[gnu::weak]] void __sanitizer_finish_switch_fiber(void* saved, const void** old_bottom, size_t* old_size_bytes);
[[gnu::weak]] void __tsan_acquire(void* address);
[[gnu::weak]] void __tsan_release(void* address);
[[gnu::weak]] void AnnotateIgnoreWritesBegin(const char* file, int line);
[[gnu::weak]] void AnnotateIgnoreWritesEnd(const char* file, int line);
}
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)

// For a function that leaves its stack without returning. A sanitizer would keep its frame for ever.
#if defined(__clang__)
#define TUFF_MAY_NOT_RETURN __attribute__((disable_sanitizer_instrumentation))
#else
#define TUFF_MAY_NOT_RETURN __attribute__((no_sanitize("address", "thread")))
#endif

namespace tuff::base {

#if defined(__SANITIZE_THREAD__)
inline constexpr bool is_built_for_thread_sanitizer = true;
#elif defined(__has_feature)
inline constexpr bool is_built_for_thread_sanitizer = __has_feature(thread_sanitizer);
#else
inline constexpr bool is_built_for_thread_sanitizer = false;
#endif

// A host's ThreadSanitizer sees Tuff's calls to the C library but not its atomics, so it would report races that are
// none. While one of these lives it overlooks the thread's accesses, reads too, and still follows its locks.
class UnwatchedAccesses {
 public:
  // `all` is for memory that a library guards, whose atomics no build of Tuff shows.
  enum class Builds { without_the_sanitizer, all };

  explicit UnwatchedAccesses(Builds builds = Builds::without_the_sanitizer)
      : is_needed_((builds == Builds::all || !is_built_for_thread_sanitizer) && AnnotateIgnoreWritesBegin != nullptr) {
    if (is_needed_) AnnotateIgnoreWritesBegin("", 0);
  }
  ~UnwatchedAccesses() {
    if (is_needed_) AnnotateIgnoreWritesEnd("", 0);
  }
  UnwatchedAccesses(const UnwatchedAccesses&) = delete;
  UnwatchedAccesses& operator=(const UnwatchedAccesses&) = delete;

 private:
  bool is_needed_;
};

// What a thread did before it noted a release comes before what another does after it notes an acquire.
inline void note_release(const void* token) {
  if (__tsan_release != nullptr) __tsan_release(const_cast<void*>(token));
}

inline void note_acquire(const void* token) {
  if (__tsan_acquire != nullptr) __tsan_acquire(const_cast<void*>(token));
}

}  // namespace tuff::base
