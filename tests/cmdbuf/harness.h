// What the command tests share: queues without a device, and a way to look at what was recorded.
#pragma once

#include <vector>

#include "cmdbuf/execute/queue_thread.h"
#include "cmdbuf/record/recorder.h"
#include "tests/support/catch.h"

namespace tuff::cmdbuf {

struct TwoQueues {
  SyncDomain domain;
  base::ThreadPool pool{2};
  base::DeviceTables tables;
  MemoryLayout memory;
  Watchdog watchdog{domain, 0};
  QueueThread first{{domain, pool, tables, memory}, watchdog};
  QueueThread second{{domain, pool, tables, memory}, watchdog};

  void run(const Recorder& recorder) {
    REQUIRE(first.submit({.lists = {&recorder.list()}}) == VK_SUCCESS);
    REQUIRE(first.wait_idle() == VK_SUCCESS);
  }
};

template <class Command>
std::vector<Command> recorded(const Recorder& recorder) {
  std::vector<Command> found;
  for (const CommandHeader* header = recorder.list().first; header != nullptr; header = header->next) {
    Commands::visit(*header, [&]<class Other>(const Other& command) {
      if constexpr (std::is_same_v<Other, Command>) found.push_back(command);
    });
  }
  return found;
}

template <class T>
std::byte* bytes_of(T& value) {
  return reinterpret_cast<std::byte*>(&value);
}

}  // namespace tuff::cmdbuf
