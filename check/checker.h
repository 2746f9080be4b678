// Checked mode for one device: what its queues and its shaders share, and what the host tells of itself.
#pragma once

#include <atomic>
#include <deque>

#include "check/findings.h"
#include "check/memory/shadow.h"
#include "check/objects.h"
#include "cmdbuf/execute/sync_domain.h"
#include "resource/object_table.h"
#include "texel/image.h"

namespace tuff::check {

class Checker {
 public:
  // Installs itself in the tables.
  Checker(base::DeviceTables& tables, resource::ObjectTable& views, uint32_t queue_count, bool allows_null_buffers);

  // The order of things and the shadow of memory, which only one thread has at a time.
  struct Locked {
    std::unique_lock<std::mutex> lock;
    Order& order;
    Shadow& shadow;
  };
  Locked lock();

  Objects& objects() { return objects_; }
  Findings& findings() { return findings_; }
  [[nodiscard]] const base::DeviceTables& tables() const { return tables_; }
  [[nodiscard]] bool allows_null_buffers() const { return allows_null_buffers_; }

  // How many accesses of its invocations to follow in one more command with this shader.
  int64_t grant_budget(const base::Program& program);

  void note_finished(uint32_t queue, uint64_t submission) { finished_[queue] = submission; }
  // Before the object goes.
  void destroy(const void* object);
  void reset(const void* command_buffer) { lose(objects_.release(command_buffer)); }

  // The window system is done with the image once these are signalled.
  void acquire(Bytes image, std::span<const cmdbuf::SyncPoint> signals);
  // On the queue's thread, after the waits. `known` is the host's clock at the call.
  void present(std::span<const texel::Surface> images, std::span<const cmdbuf::SyncPoint> waits, const Clock& known);

  std::atomic<bool> has_structures = false;  // Until one is built, no descriptor needs a look.

 private:
  void tell(const Conflict& conflict);
  void lose(const Objects::Loss& loss);
  Use presentation_use(const char* call);

  const base::DeviceTables& tables_;
  resource::ObjectTable& views_;
  bool allows_null_buffers_;
  Objects objects_;
  Findings findings_;
  std::deque<std::atomic<uint64_t>> finished_;

  std::mutex mutex_;
  Order order_;
  Shadow shadow_;
  uint64_t presentation_count_ = 0;
  std::map<shader_store::Key, uint32_t> run_counts_;
};

}  // namespace tuff::check
