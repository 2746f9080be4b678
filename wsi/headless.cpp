#include "resource/memory.h"
#include "wsi/window.h"

namespace tuff::wsi {
namespace {

class HeadlessFrame : public Frame {
 public:
  explicit HeadlessFrame(uint64_t size_bytes) : storage_(size_bytes) {}

  [[nodiscard]] std::byte* data() const override { return storage_.data(); }
  base::Status show(const texel::Surface&) override { return base::Done{}; }

 private:
  resource::Storage storage_;
};

class HeadlessWindow : public Window {
 public:
  [[nodiscard]] base::Result<std::optional<VkExtent2D>> size() const override { return {std::nullopt}; }

  [[nodiscard]] base::Result<std::vector<VkFormat>> formats() const override {
    return std::vector{VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_R8G8B8A8_UNORM,
                       VK_FORMAT_R8G8B8A8_SRGB};
  }

  [[nodiscard]] base::Result<std::unique_ptr<Frame>> make_frame(uint64_t size_bytes) const override {
    return {std::make_unique<HeadlessFrame>(size_bytes)};
  }
};

}  // namespace

std::unique_ptr<Window> make_headless_window() { return std::make_unique<HeadlessWindow>(); }

}  // namespace tuff::wsi
