// Keeps threads out of a library whose static destructors may be running. Hold a pass while calling into it:
//
//   if (const ExitPass pass; pass) start_something_in_the_library();
//
// The process's exit waits for the passes that are out, and no more are given after it.
#pragma once

namespace tuff::base {

class ExitPass {
 public:
  ExitPass();
  ~ExitPass() { give_back(); }
  ExitPass(const ExitPass&) = delete;
  ExitPass& operator=(const ExitPass&) = delete;

  explicit operator bool() const { return is_held_; }
  void give_back();

 private:
  bool is_held_ = true;
};

}  // namespace tuff::base
