// An X server of the test's own, with a screen of 400 x 300. It ends with its last client.
#pragma once

#include <sys/types.h>

#include <string>

namespace tuff::test {

class XServer {
 public:
  explicit XServer(bool shares_memory = true);
  XServer(const XServer&) = delete;
  XServer& operator=(const XServer&) = delete;
  ~XServer();

  [[nodiscard]] const char* display() const { return display_.c_str(); }

 private:
  pid_t process_ = 0;
  std::string display_ = ":";
};

}  // namespace tuff::test
