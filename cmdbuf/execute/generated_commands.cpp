#include "cmdbuf/execute/generated_commands.h"

#include <algorithm>
#include <cstring>

#include "base/values/unaligned.h"

namespace tuff::cmdbuf {
namespace {

uint32_t input_bytes(const CommandToken& token) {
  switch (token.type) {
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_EXECUTION_SET_EXT:
      return token.index_count * sizeof(uint32_t);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT:
      return token.push_range.size;
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_INDEX_BUFFER_EXT:
      return sizeof(VkBindIndexBufferIndirectCommandEXT);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_VERTEX_BUFFER_EXT:
      return sizeof(VkBindVertexBufferIndirectCommandEXT);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DISPATCH_EXT:
      return sizeof(VkDispatchIndirectCommand);
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_COUNT_EXT:
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_COUNT_EXT:
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_COUNT_EXT:
      return sizeof(VkDrawIndirectCountIndirectCommandEXT);
    default:
      return 0;  // An indirect draw checks its own arguments.
  }
}

DrawKind draw_kind(VkIndirectCommandsTokenTypeEXT type) {
  switch (type) {
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_EXT:
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_COUNT_EXT:
      return DrawKind::indexed;
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_EXT:
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_COUNT_EXT:
      return DrawKind::mesh;
    default:
      return DrawKind::plain;
  }
}

uint32_t bytes_per_dxgi_index(uint32_t format) {
  constexpr uint32_t r16_uint = 57;
  constexpr uint32_t r8_uint = 62;
  if (format == r8_uint) return 1;
  return format == r16_uint ? 2 : 4;
}

const ray::Pipeline* ray_pipeline_in(const ExecutionSet* set, const std::byte* input) {
  if (set == nullptr || set->ray_pipelines.empty()) return nullptr;
  const auto index = base::read_unaligned<uint32_t>(input);
  return index < set->ray_pipelines.size() && set->ray_pipelines[index] ? &set->ray_pipelines[index]->pipeline
                                                                        : nullptr;
}

// Points the draw at a copy of its own, the first time that a sequence changes this state.
template <class T>
T& own_copy(const T*& current, const T* recorded, Arena& arena) {
  if (current == recorded) current = arena.copy(*recorded);
  return *const_cast<T*>(current);
}

}  // namespace

raster::BufferRange SequenceReader::memory_at(uint64_t address, uint64_t size_bytes) const {
  const base::AddressEntry entry = base::resolve_address(tables_.addresses, address);
  return {entry.base, std::min(entry.size_bytes, size_bytes)};
}

uint32_t SequenceReader::sequence_count() const {
  if (command_.count_address == 0) return command_.max_sequence_count;
  const raster::BufferRange count = memory_at(command_.count_address, sizeof(uint32_t));
  return count.size_bytes < sizeof(uint32_t)
             ? 0
             : std::min(base::read_unaligned<uint32_t>(count.data), command_.max_sequence_count);
}

// An entry that is missing or was never written leaves the stages as they were.
void SequenceReader::bind_from_set(const std::byte* indices, uint32_t count, BoundPrograms& programs) const {
  for (uint32_t i = 0; i < count && command_.execution_set != nullptr; ++i) {
    const auto index = base::read_unaligned<uint32_t>(indices + i * sizeof(uint32_t));
    if (index >= command_.execution_set->entries.size()) continue;
    for (const shader_store::SharedShader& shader : command_.execution_set->entries[index]) {
      if (shader) programs[shader->program().info.stage] = &shader->program();
    }
  }
}

SequenceReader::Action SequenceReader::read(uint32_t sequence, Arena& arena) const {
  const raster::BufferRange all = memory_at(command_.address, command_.size_bytes);
  const raster::Draw& recorded = command_.draw;
  raster::Draw draw = recorded;
  BoundPrograms programs = command_.programs;
  const ray::Pipeline* ray_pipeline = command_.ray_pipeline;
  for (const CommandToken& token : std::span(command_.tokens, command_.token_count)) {
    const uint64_t offset_bytes = uint64_t{sequence} * command_.stride_bytes + token.offset_bytes;
    const bool is_index = token.type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_SEQUENCE_INDEX_EXT;
    if (!is_index && offset_bytes + input_bytes(token) > all.size_bytes) return {};
    const std::byte* input = is_index ? reinterpret_cast<const std::byte*>(&sequence) : all.data + offset_bytes;

    switch (token.type) {
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_EXECUTION_SET_EXT:
        bind_from_set(input, token.index_count, programs);
        if (const ray::Pipeline* named = ray_pipeline_in(command_.execution_set, input)) ray_pipeline = named;
        break;
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_TRACE_RAYS2_EXT:
        return TraceRays{
            {ray_pipeline, draw.bindings}, TraceRays::Indirect::everything, command_.address + offset_bytes};
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT:
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_SEQUENCE_INDEX_EXT:
        std::memcpy(own_copy(draw.bindings, recorded.bindings, arena).push_constants.data() + token.push_range.offset,
                    input, token.push_range.size);
        break;
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_INDEX_BUFFER_EXT: {
        const auto bind = base::read_unaligned<VkBindIndexBufferIndirectCommandEXT>(input);
        draw.indices = memory_at(bind.bufferAddress, bind.size);
        if (draw.state->restart_index) own_copy(draw.state, recorded.state, arena).restart_index.reset();
        draw.index_bytes =
            token.has_dxgi_format ? bytes_per_dxgi_index(bind.indexType) : bytes_per_index(bind.indexType);
        break;
      }
      case VK_INDIRECT_COMMANDS_TOKEN_TYPE_VERTEX_BUFFER_EXT: {
        const auto bind = base::read_unaligned<VkBindVertexBufferIndirectCommandEXT>(input);
        own_copy(draw.vertex_buffers, recorded.vertex_buffers, arena)[token.vertex_binding] =
            memory_at(bind.bufferAddress, bind.size);
        own_copy(draw.vertex_input, recorded.vertex_input, arena).bindings[token.vertex_binding].stride_bytes =
            bind.stride;
        break;
      }
      default:
        return make_action(token, {input, all.size_bytes - offset_bytes}, draw, programs);
    }
  }
  return {};
}

SequenceReader::Action SequenceReader::make_action(const CommandToken& token, raster::BufferRange input,
                                                   raster::Draw draw, const BoundPrograms& programs) const {
  if (token.type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_DISPATCH_EXT) {
    return Dispatch{
        {.program = programs[base::Stage::compute], .bindings = draw.bindings, .indirect_count = input.data}};
  }
  const DrawKind kind = draw_kind(token.type);
  draw.programs = programs.for_draw(kind);
  if (kind != DrawKind::indexed) draw.index_bytes = 0;
  if (input_bytes(token) == 0) return DrawIndirect{draw, input, 0, 1};
  const auto draws = base::read_unaligned<VkDrawIndirectCountIndirectCommandEXT>(input.data);
  return DrawIndirect{draw, memory_at(draws.bufferAddress, UINT64_MAX), draws.stride,
                      std::min(draws.commandCount, command_.max_draw_count)};
}

}  // namespace tuff::cmdbuf
