// A VkShaderModule: SPIR-V that is read only when a pipeline uses it.
#pragma once

#include <span>
#include <vector>

#include "icd/handle.h"

namespace tuff::icd {

inline std::span<const std::byte> code_of(const VkShaderModuleCreateInfo& info) {
  return {reinterpret_cast<const std::byte*>(info.pCode), info.codeSize};
}

class ShaderModule : public Object {
 public:
  using Handle = VkShaderModule;

  explicit ShaderModule(std::span<const std::byte> code) : code_(code.begin(), code.end()) {}

  [[nodiscard]] std::span<const std::byte> code() const { return code_; }

  std::string name;  // The application's.

 private:
  std::vector<std::byte> code_;
};
TUFF_DEFINE_HANDLE(ShaderModule);

}  // namespace tuff::icd
