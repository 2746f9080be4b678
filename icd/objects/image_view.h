// A VkImageView, which has a place in the device's table of views for as long as it lives.
#pragma once

#include "cmdbuf/attachment_watch.h"
#include "icd/objects/image.h"
#include "resource/object_table.h"
#include "texel/view.h"

namespace tuff::icd {

class ImageView : public Object {
 public:
  using Handle = VkImageView;

  ImageView(resource::ObjectTable& table, const Image& image, const texel::ViewDescription& description,
            VkImageViewCreateFlags flags = 0, const VkImageViewSlicedCreateInfoEXT* slices = nullptr)
      : view_(image.texels(), description),
        format_(description.format),
        flags_(flags),
        sharing_{image.access().by_descriptors ? image.texels().memory().data() : nullptr, image.access().by_aliases},
        entry_(table, &view_, image.texels().memory()) {
    view_.add_residency(image.texels(), description);
    if (slices == nullptr) return;
    texel::ViewDescription cut = description;
    cut.first_slice = slices->sliceOffset;
    cut.slice_count = slices->sliceCount;
    sliced_ = std::make_unique<ImageView>(table, image, cut);
  }

  [[nodiscard]] const texel::ImageView& view() const { return view_; }
  [[nodiscard]] VkFormat format() const { return format_; }
  [[nodiscard]] VkImageViewCreateFlags flags() const { return flags_; }
  [[nodiscard]] const cmdbuf::AttachmentSharing& sharing() const { return sharing_; }
  [[nodiscard]] uint32_t index(VkDescriptorType type) const {
    return (sliced_ && type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE ? *sliced_ : *this).entry_.index();
  }

 private:
  texel::ImageView view_;
  VkFormat format_;
  VkImageViewCreateFlags flags_;
  cmdbuf::AttachmentSharing sharing_;
  resource::ObjectTable::Entry entry_;
  std::unique_ptr<ImageView> sliced_;  // Only a storage image sees the slices.
};
TUFF_DEFINE_HANDLE(ImageView);

base::Result<texel::ViewDescription> to_view_description(const VkImageViewCreateInfo& info);

}  // namespace tuff::icd
