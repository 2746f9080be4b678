// The products of cooperative matrices that shaders may ask for.
#include "base/abi/program.h"
#include "icd/entry_points.h"
#include "icd/enumerate.h"

namespace tuff::icd {
namespace {

struct ProductTypes {
  VkComponentTypeKHR a, b, sums;
  VkBool32 saturates = VK_FALSE;
};

// The order is free, but a search in vulkan-cts-1.4.6.1 runs off the end of a list whose last entry saturates.
constexpr auto product_types = [] {
  constexpr auto half = VK_COMPONENT_TYPE_FLOAT16_KHR;
  constexpr auto bfloat = VK_COMPONENT_TYPE_BFLOAT16_KHR;
  constexpr auto single = VK_COMPONENT_TYPE_FLOAT32_KHR;
  constexpr auto signed_byte = VK_COMPONENT_TYPE_SINT8_KHR;
  constexpr auto byte = VK_COMPONENT_TYPE_UINT8_KHR;
  constexpr auto signed_word = VK_COMPONENT_TYPE_SINT32_KHR;
  constexpr auto word = VK_COMPONENT_TYPE_UINT32_KHR;
  return std::to_array<ProductTypes>({
      {half, half, single},
      {half, half, half},
      {single, single, single},
      {bfloat, bfloat, single},
      {bfloat, bfloat, bfloat},
      {signed_byte, signed_byte, signed_word, VK_TRUE},
      {byte, byte, word, VK_TRUE},
      {signed_byte, signed_byte, signed_word},
      {byte, signed_byte, signed_word},
      {signed_byte, byte, signed_word},
      {byte, byte, word},
  });
}();

// Both kinds of property start alike, with sizes in one and their steps in the other.
constexpr auto describe_product = [](auto& out, const ProductTypes& types) {
  constexpr uint32_t side = base::matrix_side_step;
  out = {out.sType,
         out.pNext,
         side,
         side,
         side,
         types.a,
         types.b,
         types.sums,
         types.sums,
         types.saturates,
         VK_SCOPE_SUBGROUP_KHR};
};

}  // namespace

VKAPI_ATTR VkResult VKAPI_CALL get_physical_device_cooperative_matrix_properties_khr(
    VkPhysicalDevice, uint32_t* count, VkCooperativeMatrixPropertiesKHR* out) noexcept {
  return enumerate(product_types, count, out, describe_product);
}

VKAPI_ATTR VkResult VKAPI_CALL get_physical_device_cooperative_matrix_flexible_dimensions_properties_nv(
    VkPhysicalDevice, uint32_t* count, VkCooperativeMatrixFlexibleDimensionsPropertiesNV* out) noexcept {
  return enumerate(product_types, count, out, describe_product);
}

}  // namespace tuff::icd
