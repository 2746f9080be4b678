// Sees all that one queue does, for checked mode. While there is one, a command outside a pass ends before the next
// begins.
#pragma once

#include "cmdbuf/commands.h"

namespace tuff::cmdbuf {

struct Submission;

class QueueWatcher {
 public:
  virtual ~QueueWatcher() = default;

  // On the program's thread, in the order of submission. It may take the lists away.
  virtual void submitted(Submission& submission) = 0;

  // The rest are on the queue's thread. These two follow its waits, and precede its signals.
  virtual void begin(const Submission& submission) = 0;
  virtual void end(const Submission& submission) = 0;

  virtual void before(const CommandHeader& command) = 0;
  virtual void after(const CommandHeader& command) = 0;
  // The queue is about to read the arguments of the current command.
  virtual void read_arguments(std::span<const std::byte> bytes) = 0;
  // The transform feedback that the current command ends has written these.
  virtual void captured(std::span<const std::byte> bytes) = 0;

  // For each piece of work that the current command comes to. The watcher gives it bindings of its own.
  virtual void watch(raster::Draw& draw) = 0;
  virtual void watch(compute::Dispatch& dispatch) = 0;
  virtual void watch(ray::Launch& launch) = 0;
};

}  // namespace tuff::cmdbuf
