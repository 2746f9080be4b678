// What a command buffer holds: tagged plain data that owns nothing. Running a list never changes it, so several queues
// may run one at once. To add a command, declare it, name it in `Commands` and give the executor a `run` for it.
#pragma once

#include <type_traits>

#include "cmdbuf/attachment_watch.h"
#include "cmdbuf/execute/query_counters.h"
#include "cmdbuf/execute/sync_domain.h"
#include "cmdbuf/ray_commands.h"
#include "cmdbuf/record/bound_programs.h"
#include "compute/dispatcher.h"
#include "texel/transfer.h"

namespace tuff::cmdbuf {

struct CommandList;
struct CommandToken;
struct ExecutionSet;

struct BeginPass {
  raster::Pass pass;
  SharedAttachments shared;
};
struct EndPass {};
struct PassBarrier {};  // Outside a pass, the memory that commands touch orders them.

struct Draw {
  raster::Draw draw;
};
struct DrawIndirect {
  raster::Draw draw;  // All but its counts and offsets.
  raster::BufferRange arguments;
  uint32_t stride_bytes = 0;
  uint32_t max_draw_count = 0;
  const std::byte* draw_count = nullptr;  // Null to run `max_draw_count` draws.
};
// Draws as many vertices as transform feedback wrote.
struct DrawByteCount {
  raster::Draw draw;
  const std::byte* counter;
  uint32_t counter_offset_bytes;
  uint32_t stride_bytes;
};
using FeedbackCounters = std::array<std::byte*, base::max_feedback_buffers>;  // Any may be null.
struct BeginFeedback {
  raster::FeedbackBuffers buffers;
  FeedbackCounters counters;
};
struct EndFeedback {
  FeedbackCounters counters;
};
// See generated_commands.h.
struct ExecuteGenerated {
  raster::Draw draw;  // What is bound, with the bindings for compute or for rays if the action is theirs.
  BoundPrograms programs;
  const CommandToken* tokens;  // The last is the action.
  uint32_t token_count;
  uint32_t stride_bytes;
  const ExecutionSet* execution_set;
  uint64_t address;
  uint64_t size_bytes;
  uint64_t count_address;  // Zero to run `max_sequence_count` sequences.
  uint32_t max_sequence_count;
  uint32_t max_draw_count;
  const ray::Pipeline* ray_pipeline = nullptr;
};
struct ClearAttachment {
  VkClearAttachment clear;
  VkClearRect rect;
};

struct Dispatch {
  compute::Dispatch dispatch;
};

struct CopyMemory {
  std::byte* target;
  const std::byte* source;
  uint64_t size_bytes;
};
struct FillMemory {
  std::byte* target;
  uint64_t size_bytes;
  uint32_t word;
};
struct CopyMemoryToImage {
  const std::byte* memory;
  const texel::Image* image;
  VkBufferImageCopy region;  // With no offset.
  uint64_t size_bytes;
};
struct CopyImageToMemory {
  const texel::Image* image;
  std::byte* memory;
  VkBufferImageCopy region;
  uint64_t size_bytes;
};
struct CopyImage {
  const texel::Image* source;
  const texel::Image* target;
  VkImageCopy region;
};
struct BlitImage {
  const texel::Image* source;
  const texel::Image* target;
  VkImageBlit region;
  VkFilter filter;
};
struct ResolveImage {
  const texel::Image* source;
  const texel::Image* target;
  VkImageResolve region;
  texel::ResolveModes modes;
};
struct ClearImage {
  const texel::Image* image;
  VkImageSubresourceRange range;
  VkClearValue value;
};

// Copies whose regions lie in memory, and name their buffers by address. See indirect_copies.h.
struct CopyIndirect {
  raster::BufferRange regions;
  uint64_t stride_bytes;
  uint32_t count;
  const texel::Image* image = nullptr;                     // The target, if that is an image.
  const VkImageSubresourceLayers* subresources = nullptr;  // One for each region.
};

struct SetEvent {
  SyncPoint state;
};
struct WaitEvent {
  const Counter* event;
};

struct ResetQueries {
  QueryRange queries;
};
struct BeginQuery {
  QueryCounters* pool;
  uint32_t index;
  uint32_t stream = 0;
};
// Also writes a timestamp, which has no beginning.
struct EndQuery {
  QueryCounters* pool;
  uint32_t index;
  uint32_t stream = 0;
};
struct CopyQueryResults {
  QueryRange queries;
  QueryOutput output;
};

// Draws, dispatches and attachment clears are dropped while the word is zero, or while it is not if `inverted`.
struct SetCondition {
  const std::byte* word = nullptr;  // Null ends the condition.
  bool inverted = false;
};

struct ExecuteCommands {
  const CommandList* list;
};

// What only the queue's watcher understands.
struct Remark {
  const void* note;
};

// Recorded only for a trace or a watcher. A null text ends the last label.
struct Label {
  const char* text;
};

struct CommandHeader {
  const CommandHeader* next = nullptr;
  uint32_t tag = 0;
  const char* call = "";  // The Vulkan command that recorded it.
};

template <class Command>
struct CommandNode : CommandHeader {
  Command command;
};

struct CommandList {
  const CommandHeader* first = nullptr;
};

template <class... Types>
struct CommandTypes {
  template <class Command>
  static constexpr uint32_t tag_of() {
    static_assert((std::is_same_v<Command, Types> || ...), "name the command in `Commands`");
    uint32_t tag = 0;
    for (const bool matches : {std::is_same_v<Command, Types>...}) {
      if (matches) break;
      ++tag;
    }
    return tag;
  }

  // Calls `visitor` with the command behind the header, as its own type.
  template <class Visitor>
  static void visit(const CommandHeader& header, const Visitor& visitor) {
    static constexpr std::array calls{&call<Types, Visitor>...};
    calls[header.tag](header, visitor);
  }

 private:
  template <class Command, class Visitor>
  static void call(const CommandHeader& header, const Visitor& visitor) {
    visitor(static_cast<const CommandNode<Command>&>(header).command);
  }
};

using Commands =
    CommandTypes<BeginPass, EndPass, PassBarrier, Draw, DrawIndirect, DrawByteCount, BeginFeedback, EndFeedback,
                 ExecuteGenerated, ClearAttachment, Dispatch, CopyMemory, FillMemory, CopyMemoryToImage,
                 CopyImageToMemory, CopyImage, BlitImage, ResolveImage, ClearImage, CopyIndirect, SetEvent, WaitEvent,
                 ResetQueries, BeginQuery, EndQuery, CopyQueryResults, SetCondition, ExecuteCommands, Label, Remark,
                 BuildStructures, CopyStructure, MeasureStructure, TraceRays>;

}  // namespace tuff::cmdbuf
