// Watches the fragments of one draw: for tests and blends that read what nothing wrote, and for the story of the pixel
// that TUFF_PIXEL names.
#pragma once

#include "check/checker.h"
#include "raster/fragment_watcher.h"
#include "raster/pass.h"

namespace tuff::check {

class FragmentChecker final : public raster::FragmentWatcher {
 public:
  // `poisoned` has a bit for each attachment that may hold poison, in the order of FragmentEvent::surfaces.
  FragmentChecker(Checker& checker, SharedCommand command, const raster::Pass& pass, const raster::Draw& draw,
                  uint32_t poisoned)
      : checker_(checker), command_(std::move(command)), pass_(pass), draw_(draw), poisoned_(poisoned) {}

  void see(const raster::FragmentEvent& event) override;

 private:
  void check_poison(const raster::FragmentEvent& event, uint32_t lane);

  Checker& checker_;
  SharedCommand command_;
  const raster::Pass& pass_;
  raster::Draw draw_;
  uint32_t poisoned_;
};

// Whether what a blend gives depends on the attachment, for some source.
bool reads_destination(const raster::DrawState& state, uint32_t attachment);

}  // namespace tuff::check
