#include "check/objects.h"

#include <algorithm>
#include <utility>

#include "base/diagnostics/log.h"

namespace tuff::check {
namespace {

constexpr size_t most_remembered_losses = 1 << 16;

template <class Map, class Value>
void remember_loss(Map& losses, typename Map::key_type key, Value&& value) {
  if (losses.size() >= most_remembered_losses) losses.erase(losses.begin());
  losses.insert_or_assign(key, std::forward<Value>(value));
}

template <class Map>
std::optional<std::string> find_loss(const Map& losses, typename Map::key_type key) {
  const auto found = losses.find(key);
  return found != losses.end() ? std::optional(found->second) : std::nullopt;
}

}  // namespace

std::string Objects::Entry::describe() const {
  if (!name.empty()) return noun + (" \"" + name + '"');
  if (kind == Kind::buffer || kind == Kind::memory)
    return base::format_text("an unnamed %s of %zu bytes", noun, bytes.size());
  return std::string("an unnamed ") + noun + shape;
}

void Objects::add(const void* object, const char* noun) {
  const std::lock_guard lock(mutex_);
  Entry& entry = entries_[object];
  entry = {.noun = noun, .birth = ++moment_, .former_fate = std::move(entry.fate)};
}

void Objects::name(const void* object, std::string name) {
  const std::lock_guard lock(mutex_);
  if (const auto found = entries_.find(object); found != entries_.end()) found->second.name = std::move(name);
}

void Objects::place_image(const void* object, const texel::Image& image, Bytes bytes) {
  place(object, Kind::image, bytes);
  const texel::ImageDescription& made = image.description();
  const texel::FormatInfo& format = *texel::find_format(made.format);
  const char* contents = (format.aspects & VK_IMAGE_ASPECT_COLOR_BIT) != 0 ? "colour" : "depth or stencil";
  const std::lock_guard lock(mutex_);
  entries_[object].shape = base::format_text(" (%u x %u, %s)", made.extent.width, made.extent.height, contents);
}

void Objects::place(const void* object, Kind kind, Bytes bytes, uint64_t address_or_index, const void* image) {
  const std::lock_guard lock(mutex_);
  Entry& entry = entries_[object];
  if (entry.kind != Kind::other || (bytes.empty() && kind != Kind::sampler)) return;
  entry.kind = kind;
  entry.bytes = bytes;
  entry.address_or_index = address_or_index;
  entry.image = image;
  if (image != nullptr) entries_[image].views.push_back(object);
  if (kind != Kind::buffer && kind != Kind::image) return;
  resources_.emplace(bytes.data(), object);
  largest_resource_bytes_ = std::max(largest_resource_bytes_, bytes.size());
}

bool Objects::is_covered(Bytes bytes) {
  for (auto each = resources_.lower_bound(bytes.data() + bytes.size()); each != resources_.begin();) {
    const Bytes other = entries_[(--each)->second].bytes;
    if (other.data() + other.size() > bytes.data()) return true;
    if (other.data() + largest_resource_bytes_ <= bytes.data()) break;
  }
  return false;
}

void Objects::end(const void* object, std::string fate, std::vector<Loss>& losses) {
  Entry& entry = entries_[object];
  if (!entry.fate.empty()) return;
  entry.fate = std::move(fate);
  losses.push_back({entry.fate, {}, entry.queue, entry.submission});
  if (entry.kind == Kind::view) {
    losses.back().views.push_back(entry.address_or_index);
    remember_loss(lost_views_, entry.address_or_index, entry.fate);
    std::erase(entries_[entry.image].views, object);
  } else if (entry.kind == Kind::sampler) {
    remember_loss(lost_samplers_, entry.address_or_index, entry.fate);
  } else if (entry.kind == Kind::memory) {
    const std::byte* last = entry.bytes.data() + entry.bytes.size();
    std::string told = entry.fate;
    for (auto each = resources_.lower_bound(entry.bytes.data()); each != resources_.end() && each->first < last;) {
      const void* resource = (each++)->second;
      const std::string its_fate = "the memory of " + entries_[resource].describe() + " was freed";
      if (entry.name.empty() && !entries_[resource].name.empty()) told = its_fate;
      end(resource, its_fate, losses);
    }
    remember_loss(lost_slots_, entry.address_or_index >> base::address_offset_bits, told);
    lost_buffers_.erase(lost_buffers_.lower_bound(entry.bytes.data()), lost_buffers_.lower_bound(last));
    losses.front().own_bytes = entry.bytes;
    losses.front().what = told;
  } else if (entry.kind != Kind::other) {
    const auto [first, last] = resources_.equal_range(entry.bytes.data());
    resources_.erase(std::find_if(first, last, [&](const auto& each) { return each.second == object; }));
    if (!is_covered(entry.bytes)) losses.back().own_bytes = entry.bytes;
    if (entry.kind == Kind::buffer)
      remember_loss(lost_buffers_, entry.bytes.data(), std::pair(entry.bytes.size(), entry.fate));
    for (const void* view : std::exchange(entry.views, {})) end(view, entry.fate, losses);
  }
}

std::vector<Objects::Loss> Objects::remove(const void* object) {
  const std::lock_guard lock(mutex_);
  std::vector<Loss> losses;
  const auto found = entries_.find(object);
  if (found == entries_.end()) return losses;
  const Entry& entry = found->second;
  std::string what = entry.describe();
  if (entry.kind == Kind::view && entry.name.empty()) what = "a view of " + entries_[entry.image].describe();
  end(object, what + (entry.kind == Kind::memory ? " was freed" : " was destroyed"), losses);
  return losses;
}

Objects::Loss Objects::release(const void* object) {
  const std::lock_guard lock(mutex_);
  Entry& entry = entries_[object];
  if (entry.submission == 0) return {};
  return {entry.describe() + " was reset or freed", {}, entry.queue, std::exchange(entry.submission, 0)};
}

Objects::Mention Objects::mention(const void* object) {
  const std::lock_guard lock(mutex_);
  return {object, moment_};
}

std::optional<std::string> Objects::submit(std::span<const Mention> mentions, uint32_t queue, uint64_t submission) {
  const std::lock_guard lock(mutex_);
  for (const Mention& mention : mentions) {
    const auto found = entries_.find(mention.object);
    if (found == entries_.end()) continue;
    Entry& entry = found->second;
    if (entry.birth > mention.moment) return entry.former_fate.empty() ? "an object was destroyed" : entry.former_fate;
    if (!entry.fate.empty()) return entry.fate;
    entry.queue = queue;
    entry.submission = submission;
  }
  return std::nullopt;
}

std::optional<std::string> Objects::fate_of(const void* object) {
  const std::lock_guard lock(mutex_);
  const auto found = entries_.find(object);
  return found != entries_.end() && !found->second.fate.empty() ? std::optional(found->second.fate) : std::nullopt;
}

std::optional<std::string> Objects::fate_of_view(uint32_t index) {
  const std::lock_guard lock(mutex_);
  return find_loss(lost_views_, index);
}

std::optional<std::string> Objects::fate_of_sampler(uint32_t index) {
  const std::lock_guard lock(mutex_);
  return find_loss(lost_samplers_, index);
}

std::optional<std::string> Objects::fate_of_address(uint64_t address) {
  const std::lock_guard lock(mutex_);
  return find_loss(lost_slots_, address >> base::address_offset_bits);
}

std::optional<std::string> Objects::fate_of_buffer_at(const std::byte* place) {
  const std::lock_guard lock(mutex_);
  auto found = lost_buffers_.upper_bound(place);
  if (found == lost_buffers_.begin()) return std::nullopt;
  --found;
  const Bytes bytes(found->first, found->second.first);
  if (place >= bytes.data() + bytes.size()) return std::nullopt;
  if (!is_covered(bytes)) return found->second.second;
  lost_buffers_.erase(found);
  return std::nullopt;
}

const Objects::Entry* Objects::smallest_at(const std::byte* place, bool must_have_name) {
  const Entry* found = nullptr;
  for (const auto& [object, entry] : entries_) {
    if (!entry.fate.empty() || entry.kind == Kind::memory || (must_have_name && entry.name.empty())) continue;
    if (place < entry.bytes.data() || place >= entry.bytes.data() + entry.bytes.size()) continue;
    if (!must_have_name && entry.kind == Kind::view) continue;
    if (found == nullptr || entry.bytes.size() < found->bytes.size()) found = &entry;
  }
  return found;
}

std::string Objects::name_at(const std::byte* place) {
  const std::lock_guard lock(mutex_);
  const Entry* entry = smallest_at(place, true);
  return entry != nullptr ? " \"" + entry->name + '"' : "";
}

std::string Objects::describe_place(const std::byte* place) {
  const std::lock_guard lock(mutex_);
  const Entry* entry = smallest_at(place, true);
  if (entry == nullptr) entry = smallest_at(place, false);
  if (entry == nullptr) return "memory";
  if (entry->kind != Kind::buffer) return entry->describe();
  return base::format_text("byte %td of %s", place - entry->bytes.data(), entry->describe().c_str());
}

}  // namespace tuff::check
