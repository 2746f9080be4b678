#include "cmdbuf/inspect/capture.h"

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <optional>

#include "base/settings.h"
#include "texel/png.h"

namespace tuff::cmdbuf {
namespace {

// Numbers run through the process, so that a second device does not overwrite the first one's files.
std::optional<uint32_t> next_if_wanted(std::atomic<uint32_t>& count) {
  const uint32_t number = count++;
  const base::Settings& settings = base::settings();
  return number >= settings.first_captured_frame && number <= settings.last_captured_frame ? std::optional(number)
                                                                                           : std::nullopt;
}

void save(const texel::Surface& image, const std::string& name) {
  const std::string& folder = base::settings().capture_folder;
  std::error_code ignored;  // Writing the file tells of it.
  std::filesystem::create_directories(folder, ignored);
  static std::atomic<bool> has_warned = false;
  const base::Status saved = texel::write_png(image, folder + "/" + name);
  if (!saved && !has_warned.exchange(true))
    base::log(base::LogLevel::warning, "TUFF_CAPTURE: %s", saved.error().message.c_str());
}

void find_stored_colors(const CommandList& list, std::vector<texel::Surface>& found) {
  for (const CommandHeader* header = list.first; header != nullptr; header = header->next) {
    Commands::visit(*header, [&]<class Command>(const Command& command) {
      if constexpr (std::is_same_v<Command, ExecuteCommands>) find_stored_colors(*command.list, found);
      if constexpr (std::is_same_v<Command, BeginPass>) {
        for (const raster::Attachment& color : command.pass.colors) {
          const bool resolves = color.resolve_mode != VK_RESOLVE_MODE_NONE;
          const texel::Surface& result = resolves ? color.resolve_surface : color.surface;
          if (result.texels == nullptr || (!resolves && color.store_op == VK_ATTACHMENT_STORE_OP_DONT_CARE)) continue;
          if (std::ranges::find(found, result.texels, &texel::Surface::texels) == found.end()) found.push_back(result);
        }
      }
    });
  }
}

}  // namespace

bool Capture::wants_attachments() const { return !has_swapchain_ && !base::settings().capture_folder.empty(); }

void Capture::presented(const texel::Surface& image) {
  static std::atomic<uint32_t> count = 0;
  if (base::settings().capture_folder.empty()) return;
  if (const std::optional<uint32_t> number = next_if_wanted(count))
    save(image, base::format_text("frame-%06u.png", *number));
}

void Capture::submitted(std::span<const CommandList* const> lists) {
  static std::atomic<uint32_t> count = 0;
  std::vector<texel::Surface> colors;
  for (const CommandList* list : lists) find_stored_colors(*list, colors);
  const std::optional<uint32_t> number = colors.empty() ? std::nullopt : next_if_wanted(count);
  for (size_t index = 0; number && index < colors.size(); ++index)
    save(colors[index], base::format_text("submission-%06u-%zu.png", *number, index));
}

}  // namespace tuff::cmdbuf
