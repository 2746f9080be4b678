#include "icd/objects/image_view.h"

#include "base/diagnostics/log.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/next_chain.h"
#include "icd/objects/device.h"
#include "icd/objects/sampler.h"

namespace tuff::icd {

base::Result<texel::ViewDescription> to_view_description(const VkImageViewCreateInfo& info) {
  if (texel::find_format(info.format) == nullptr)
    return base::Error{base::ErrorKind::unsupported, base::format_text("Tuff has no views of format %d", info.format)};
  // Its blocks are smaller than the tiles that are drawn in.
  const Image& image = from_handle(info.image);
  if (image.sparse().blocks && image.texels().description().type == VK_IMAGE_TYPE_3D &&
      info.viewType != VK_IMAGE_VIEW_TYPE_3D)
    return base::Error{base::ErrorKind::unsupported, "Tuff does not have the property image2DViewOf3DSparse"};
  texel::ViewDescription description{
      .type = info.viewType, .format = info.format, .components = info.components, .range = info.subresourceRange};
  const auto* ycbcr = find_next<VkSamplerYcbcrConversionInfo>(info.pNext);
  if (ycbcr != nullptr && ycbcr->conversion != VK_NULL_HANDLE)
    description.conversion = &from_handle(ycbcr->conversion).conversion();
  if (const auto* clamp = find_next<VkImageViewMinLodCreateInfoEXT>(info.pNext)) description.min_lod = clamp->minLod;
  return description;
}

VKAPI_ATTR VkResult VKAPI_CALL create_image_view(VkDevice handle, const VkImageViewCreateInfo* info,
                                                 const VkAllocationCallbacks* allocator, VkImageView* out) noexcept {
  Device& device = from_handle(handle);
  return guard("vkCreateImageView", [&]() -> base::Status {
    const base::Result<texel::ViewDescription> description = to_view_description(*info);
    if (!description) return description.error();
    *out = to_handle(device.make<ImageView>(allocator, device.image_views(), from_handle(info->image), *description,
                                            info->flags, find_next<VkImageViewSlicedCreateInfoEXT>(info->pNext)));
    if (check::Checker* checker = device.checker()) {
      const ImageView& view = from_handle(*out);
      const std::byte* texels = view.view().state().planes[0].texels;
      checker->objects().place(*out, check::Objects::Kind::view, {texels, texels != nullptr ? 1U : 0U},
                               view.index(VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE), info->image);
    }
    return base::Done{};
  });
}

VKAPI_ATTR void VKAPI_CALL destroy_image_view(VkDevice device, VkImageView view,
                                              const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, view);
}

}  // namespace tuff::icd
