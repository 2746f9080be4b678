// Device-generated commands. The device is the CPU, so a queue reads each sequence's tokens when it gets to them and
// nothing is preprocessed. A shader may have written any bytes there, so every index and address is checked.
#pragma once

#include <span>
#include <variant>
#include <vector>

#include "cmdbuf/commands.h"
#include "cmdbuf/record/arena.h"
#include "cmdbuf/record/ray_pipeline.h"
#include "shader_store/shader.h"

namespace tuff::cmdbuf {

struct CommandToken {
  VkIndirectCommandsTokenTypeEXT type;
  uint32_t offset_bytes;
  VkPushConstantRange push_range;  // Within the limit.
  uint32_t vertex_binding;         // Within the limit.
  uint32_t index_count;            // How many of an execution set's entries it names.
  bool has_dxgi_format;
};

struct ExecutionSet {
  std::vector<shader_store::ShadersByStage> entries;  // Each is a pipeline's shaders, or one shader object.
  std::vector<SharedRayPipeline> ray_pipelines;       // As many, or none.
};

class SequenceReader {
 public:
  // Nothing for a sequence that reaches past the end of the input.
  using Action = std::variant<std::monostate, DrawIndirect, Dispatch, TraceRays>;

  SequenceReader(const ExecuteGenerated& command, const base::DeviceTables& tables)
      : command_(command), tables_(tables) {}

  [[nodiscard]] uint32_t sequence_count() const;
  // The state that the tokens change is copied to `arena`.
  Action read(uint32_t sequence, Arena& arena) const;

 private:
  [[nodiscard]] raster::BufferRange memory_at(uint64_t address, uint64_t size_bytes) const;
  void bind_from_set(const std::byte* indices, uint32_t count, BoundPrograms& programs) const;
  [[nodiscard]] Action make_action(const CommandToken& token, raster::BufferRange input, raster::Draw draw,
                                   const BoundPrograms& programs) const;

  const ExecuteGenerated& command_;
  const base::DeviceTables& tables_;
};

constexpr uint32_t bytes_per_index(VkIndexType type) {
  if (type == VK_INDEX_TYPE_UINT8) return 1;
  return type == VK_INDEX_TYPE_UINT16 ? 2 : 4;
}

}  // namespace tuff::cmdbuf
