// Presents to a window on an X server of the test's own, and reads the pixels back from it.
#include <cstring>

#include "tests/support/catch.h"
#include "tests/support/x_server.h"
#include "wsi/swapchain.h"
#include "wsi/xcb/library.h"
#include "wsi/xcb/window.h"

namespace tuff::wsi {
namespace {

// The width is no multiple of four, so rows have padding, and the whole takes more than one request.
constexpr uint16_t window_width = 333;
constexpr uint16_t window_height = 250;

class XClient {
 public:
  explicit XClient(const test::XServer& server) : connection(xcb_connect(server.display(), nullptr)) {}
  ~XClient() { xcb_disconnect(connection); }

  [[nodiscard]] xcb_window_t open_window() const {
    REQUIRE(xcb_connection_has_error(connection) == 0);
    const xcb_screen_t& screen = *xcb_setup_roots_iterator(xcb_get_setup(connection)).data;
    CHECK(can_present_to_xcb_visual(connection, screen.root_visual));
    const xcb_window_t window = xcb_generate_id(connection);
    xcb_create_window(connection, XCB_COPY_FROM_PARENT, window, screen.root, 0, 0, window_width, window_height, 0,
                      XCB_WINDOW_CLASS_INPUT_OUTPUT, screen.root_visual, 0, nullptr);
    xcb_map_window(connection, window);
    return window;
  }

  [[nodiscard]] std::vector<uint32_t> read_colors(xcb_window_t window) const {
    const auto cookie =
        xcb_get_image(connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window, 0, 0, window_width, window_height, 0xFFFFFF);
    const XcbReply<xcb_get_image_reply_t> reply(xcb_get_image_reply(connection, cookie, nullptr));
    REQUIRE(reply);
    std::vector<uint32_t> colors(size_t{window_width} * window_height);
    std::memcpy(colors.data(), xcb_get_image_data(reply.get()), colors.size() * sizeof(uint32_t));
    return colors;
  }

  xcb_connection_t* connection;
};

// Gives each pixel a colour of its own, and returns them.
std::vector<uint32_t> paint(const texel::ImageDescription& description, std::byte* memory) {
  const uint64_t pitch_bytes = texel::Image(description).layout(VK_IMAGE_ASPECT_COLOR_BIT, 0, 0).rowPitch;
  std::vector<uint32_t> colors;
  for (uint32_t y = 0; y < window_height; ++y) {
    for (uint32_t x = 0; x < window_width; ++x) {
      colors.push_back(y << 12 | x);
      std::memcpy(memory + y * pitch_bytes + x * sizeof(uint32_t), &colors.back(), sizeof(uint32_t));
    }
  }
  return colors;
}

}  // namespace

TEST_CASE("an X window shows the presented pixels, and tells of its resizing and its end", "[wsi]") {
  const bool shares_memory = GENERATE(true, false);
  CAPTURE(shares_memory);
  const test::XServer server(shares_memory);
  const XClient client(server);
  const xcb_window_t id = client.open_window();
  const std::unique_ptr<Window> window = std::move(*make_xcb_window(client.connection, id));
  CHECK((*window->size())->width == window_width);

  const texel::ImageDescription description{
      .format = window->formats()->at(0), .extent = {window_width, window_height, 1}, .tiling = VK_IMAGE_TILING_LINEAR};
  const std::unique_ptr<Swapchain> swapchain = std::move(*Swapchain::create(*window, description, 2));
  uint32_t index = 0;
  REQUIRE(swapchain->acquire(0, index) == VK_SUCCESS);
  const std::vector<uint32_t> painted = paint(description, swapchain->image_memory(index));
  Swapchain::Presentation(*swapchain, index).show();
  CHECK((client.read_colors(id) == painted));

  const uint32_t narrower = 100;
  xcb_configure_window(client.connection, id, XCB_CONFIG_WINDOW_WIDTH, &narrower);
  REQUIRE(swapchain->acquire(0, index) == VK_SUCCESS);
  Swapchain::Presentation(*swapchain, index).show();
  REQUIRE(swapchain->acquire(0, index) == VK_SUBOPTIMAL_KHR);

  xcb_destroy_window(client.connection, id);
  Swapchain::Presentation(*swapchain, index).show();
  CHECK(swapchain->acquire(0, index) == VK_ERROR_SURFACE_LOST_KHR);
  CHECK(!window->formats());
  CHECK(xcb_poll_for_event(client.connection) == nullptr);  // None of those errors reached the program.
}

}  // namespace tuff::wsi
