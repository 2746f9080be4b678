// What one pass does to its attachments. One counts as used only if something clears, draws or resolves to it.
#pragma once

#include "check/checker.h"
#include "check/memory/regions.h"
#include "check/work.h"

namespace tuff::check {

// After the colours.
inline constexpr uint32_t depth_attachment = base::max_color_attachments;
inline constexpr uint32_t stencil_attachment = depth_attachment + 1;

inline const raster::Attachment& attachment_of(const raster::Pass& pass, uint32_t index) {
  return index < depth_attachment ? pass.colors[index] : index == depth_attachment ? pass.depth : pass.stencil;
}

class PassChecker {
 public:
  // Before the pass begins.
  PassChecker(Checker& checker, SharedCommand command, const raster::Pass& pass);

  void clear(const VkClearAttachment& clear);
  // Fills in what the work knows of its draw.
  void draw(const raster::Draw& draw, Work& work);
  // Once all of it has run.
  void end();

 private:
  void for_each_range(const texel::Surface& surface, const VisitBytes& visit) const;
  void touch(uint32_t attachment, const texel::Surface& surface, bool writes, bool is_resolve = false);
  void use(uint32_t attachment, bool writes);
  [[nodiscard]] bool seems_poisoned(const texel::Surface& surface) const;

  Checker& checker_;
  SharedCommand command_;
  const raster::Pass& pass_;
  uint32_t read_ = 0;  // These three have a bit for each attachment.
  uint32_t written_ = 0;
  uint32_t poisoned_ = 0;
};

}  // namespace tuff::check
