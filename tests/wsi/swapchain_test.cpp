#include "wsi/swapchain.h"

#include <thread>

#include "tests/support/catch.h"

namespace tuff::wsi {

TEST_CASE("an image can be acquired again only once it is presented", "[wsi]") {
  const std::unique_ptr<Window> window = make_headless_window();
  const std::unique_ptr<Swapchain> swapchain = std::move(*Swapchain::create(
      *window, {.format = VK_FORMAT_B8G8R8A8_UNORM, .extent = {5, 3, 1}, .tiling = VK_IMAGE_TILING_LINEAR}, 2));
  uint32_t first = 9;
  uint32_t second = 9;
  uint32_t again = 9;
  REQUIRE(swapchain->acquire(0, first) == VK_SUCCESS);
  REQUIRE(swapchain->acquire(0, second) == VK_SUCCESS);
  CHECK(first != second);

  SECTION("until then, a poll is not ready and a wait times out") {
    const Swapchain::Presentation queued(*swapchain, first);
    CHECK(swapchain->acquire(0, again) == VK_NOT_READY);
    CHECK(swapchain->acquire(1, again) == VK_TIMEOUT);
  }
  SECTION("another thread ends a wait without a limit") {
    Swapchain::Presentation queued(*swapchain, second);
    const std::jthread queue([&] { queued.show(); });
    CHECK(swapchain->acquire(UINT64_MAX, again) == VK_SUCCESS);
    CHECK(again == second);
  }
  SECTION("images come back in the order of their presentation, even one that was dropped") {
    {
      const Swapchain::Presentation dropped(*swapchain, second);
    }
    Swapchain::Presentation(*swapchain, first).show();
    CHECK(swapchain->acquire(0, again) == VK_SUCCESS);
    CHECK(again == second);
  }
}

}  // namespace tuff::wsi
