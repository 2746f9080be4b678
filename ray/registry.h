// The acceleration structures that exist on a device. Commands on the host name them by handle where the device has an
// address, and checked mode asks whether an address still belongs to one. Safe to use from many threads.
#pragma once

#include <cstdint>
#include <shared_mutex>
#include <unordered_map>

namespace tuff::ray {

class Registry {
 public:
  void note(uint64_t handle, uint64_t address);
  void forget(uint64_t handle);

  // What is no live handle is taken for an address already.
  [[nodiscard]] uint64_t to_address(uint64_t handle) const;
  [[nodiscard]] bool is_live(uint64_t address) const;

 private:
  void drop_address(uint64_t address);

  mutable std::shared_mutex mutex_;
  std::unordered_map<uint64_t, uint64_t> addresses_;  // By handle.
  std::unordered_map<uint64_t, uint32_t> counts_;     // Of the handles, by address.
};

}  // namespace tuff::ray
