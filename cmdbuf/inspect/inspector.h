// Turns what a device's shaders say of themselves into reports: once for each place in checked mode, and every time for
// debugPrintfEXT.
#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <set>

#include "cmdbuf/inspect/workgroup_history.h"
#include "shader_store/shader.h"

namespace tuff::cmdbuf {

class Inspector {
 public:
  // Installs itself in the tables.
  explicit Inspector(base::DeviceTables& tables);
  Inspector(const Inspector&) = delete;
  Inspector& operator=(const Inspector&) = delete;

  // The application's name for a resource. `bytes` tells where it lies, since it may be bound later.
  using Bytes = std::function<std::span<const std::byte>()>;
  void name(const void* resource, std::string name, Bytes bytes);
  void forget(const void* resource);

 private:
  void inspect(const base::Invocation& invocation, const base::InspectCall& call);
  bool is_new(const shader_store::Shader& shader, uint32_t word_offset, base::Inspection kind);
  std::string describe_fault(const shader_store::Shader& shader, const base::InspectCall& call, uint32_t lane);
  std::string name_at(const std::byte* memory);

  const base::DeviceTables& tables_;
  std::mutex mutex_;
  std::set<std::tuple<shader_store::Key, uint32_t, base::Inspection>> reported_;
  std::map<const void*, std::pair<std::string, Bytes>> names_;
};

}  // namespace tuff::cmdbuf
