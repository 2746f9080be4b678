#include "icd/objects/sampler.h"

#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/next_chain.h"
#include "icd/objects/device.h"

namespace tuff::icd {

texel::SamplerState to_sampler_state(const VkSamplerCreateInfo& info) {
  texel::SamplerState state{
      .mag_filter = info.magFilter,
      .min_filter = info.minFilter,
      .mipmap_mode = info.mipmapMode,
      .address_modes = {info.addressModeU, info.addressModeV, info.addressModeW},
      .lod_bias = info.mipLodBias,
      .min_lod = info.minLod,
      .max_lod = info.maxLod,
      .border_color = info.borderColor,
      .unnormalized_coordinates = info.unnormalizedCoordinates != VK_FALSE,
      .seamless_cube = (info.flags & VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT) == 0,
  };
  if (info.anisotropyEnable != VK_FALSE) state.max_anisotropy = info.maxAnisotropy;
  if (info.compareEnable != VK_FALSE) state.compare_op = info.compareOp;
  if (const auto* reduction = find_next<VkSamplerReductionModeCreateInfo>(info.pNext)) {
    state.reduction = reduction->reductionMode;
  }
  if (const auto* border = find_next<VkSamplerCustomBorderColorCreateInfoEXT>(info.pNext)) {
    state.custom_border_color = border->customBorderColor;
  }
  return state;
}

VKAPI_ATTR VkResult VKAPI_CALL create_sampler(VkDevice handle, const VkSamplerCreateInfo* info,
                                              const VkAllocationCallbacks* allocator, VkSampler* out) noexcept {
  Device& device = from_handle(handle);
  return guard("vkCreateSampler", [&] {
    *out = to_handle(device.make<Sampler>(allocator, device.samplers(), to_sampler_state(*info)));
    if (check::Checker* checker = device.checker())
      checker->objects().place(*out, check::Objects::Kind::sampler, {}, from_handle(*out).index());
  });
}

VKAPI_ATTR void VKAPI_CALL destroy_sampler(VkDevice device, VkSampler sampler,
                                           const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, sampler);
}

VKAPI_ATTR VkResult VKAPI_CALL create_sampler_ycbcr_conversion(VkDevice device,
                                                               const VkSamplerYcbcrConversionCreateInfo* info,
                                                               const VkAllocationCallbacks* allocator,
                                                               VkSamplerYcbcrConversion* out) noexcept {
  const texel::YcbcrConversion conversion{
      .model = info->ycbcrModel,
      .range = info->ycbcrRange,
      .components = info->components,
      .x_chroma_offset = info->xChromaOffset,
      .y_chroma_offset = info->yChromaOffset,
      .chroma_filter = info->chromaFilter,
      .explicit_reconstruction = info->forceExplicitReconstruction != VK_FALSE,
  };
  return guard("vkCreateSamplerYcbcrConversion",
               [&] { *out = to_handle(from_handle(device).make<YcbcrConversion>(allocator, conversion)); });
}

VKAPI_ATTR void VKAPI_CALL destroy_sampler_ycbcr_conversion(VkDevice device, VkSamplerYcbcrConversion conversion,
                                                            const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, conversion);
}

}  // namespace tuff::icd
