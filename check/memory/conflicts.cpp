#include "check/memory/conflicts.h"

#include "base/diagnostics/log.h"
#include "check/order/stages.h"

namespace tuff::check {
namespace {

using base::format_text;

const char* verb_of(const Use& use) {
  if (use.own_step != 0) return "changes the layout of";
  return use.is_atomic && use.writes ? "atomically updates" : use.writes ? "writes" : "reads";
}

std::string line_of(const Use& use) { return use.shader ? use.shader->locate(use.word_offset) : ""; }

std::string describe_user(const Use& use) {
  if (!use.shader) return use.command->describe();
  return format_text("%s at %s in %s", use.shader->describe().c_str(), line_of(use).c_str(),
                     use.command->describe().c_str());
}

std::string describe_actor(const Actor& actor, base::Stage stage) {
  if (stage == base::Stage::fragment) return format_text("pixel (%u, %u)", actor.group & 0xFFFF, actor.group >> 16);
  if (stage == base::Stage::vertex) return format_text("vertex %u of instance %u", actor.group, actor.member);
  if (is_ray_stage(stage)) return format_text("launch index %u", actor.group);
  return format_text("invocation %u of workgroup %u", actor.member, actor.group);
}

std::string describe_fix(const Use& earlier, const Use& later) {
  const std::string target_stages = name_stages(later.stage);
  const std::string source = format_text(
      "srcStageMask = %s, srcAccessMask = %s", name_stages(earlier.stage).c_str(),
      name_accesses(earlier.writes ? earlier.access & named_accesses(VK_ACCESS_2_MEMORY_WRITE_BIT) : 0).c_str());
  const std::string target = format_text("dstStageMask = %s, dstAccessMask = %s", target_stages.c_str(),
                                         name_accesses(earlier.writes ? later.access : 0).c_str());
  if (later.command->queue == presentation_queue)
    return "signal a semaphore after the first, and have the present wait for it";
  if (later.own_step != 0 && later.is_attachment) {
    return "give the render pass a dependency from VK_SUBPASS_EXTERNAL with " +
           (earlier.command->queue == later.command->queue
                ? source
                : "the stages of a wait for a semaphore that follows the first as its srcStageMask");
  }
  if (earlier.command->queue != later.command->queue) {
    return later.own_step != 0 ? "wait for a semaphore that follows the first, and give the barrier that wait's stages "
                                 "as its srcStageMask"
                               : "wait at " + target_stages + " for a semaphore that follows the first";
  }
  if (later.own_step != 0) return "that barrier needs " + source;
  if (earlier.own_step != 0)
    return "that barrier needs " + format_text("dstStageMask = %s, dstAccessMask = %s", target_stages.c_str(),
                                               name_accesses(later.access).c_str());
  return "put a barrier between them with " + source + ", " + target;
}

}  // namespace

Finding describe(const Conflict& conflict, const std::string& memory) {
  const Use& earlier = conflict.earlier;
  const Use& later = conflict.later;
  if (conflict.actors) {
    const base::Stage stage = later.shader->program().info.stage;
    return {rule::race,
            format_text("%s: %s, %s: a race: it %s %s, which %s %s at %s with nothing to order them; in %s",
                        line_of(later).c_str(), later.shader->describe().c_str(),
                        describe_actor(conflict.actors->second, stage).c_str(), verb_of(later), memory.c_str(),
                        describe_actor(conflict.actors->first, stage).c_str(), verb_of(earlier),
                        line_of(earlier).c_str(), later.command->describe().c_str()),
            line_of(later)};
  }
  return {rule::missing_barrier,
          format_text("%s: %s %s %s, and then %s %s it. To fix it, %s",
                      conflict.verdict == Order::Verdict::not_visible ? "a barrier with the wrong access masks or range"
                                                                      : "a missing barrier",
                      describe_user(earlier).c_str(), verb_of(earlier), memory.c_str(), describe_user(later).c_str(),
                      verb_of(later), describe_fix(earlier, later).c_str()),
          later.shader ? line_of(later) : line_of(earlier)};
}

}  // namespace tuff::check
