// Calibrated timestamps. The device's clock, which timestamp queries read, is the host's CLOCK_MONOTONIC.
#include <array>

#include "base/platform/process.h"
#include "cmdbuf/execute/query_counters.h"
#include "icd/entry_points.h"
#include "icd/enumerate.h"

namespace tuff::icd {
namespace {

constexpr std::array time_domains = {VK_TIME_DOMAIN_DEVICE_KHR, VK_TIME_DOMAIN_CLOCK_MONOTONIC_KHR,
                                     VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR};

uint64_t read_clock_ns(VkTimeDomainKHR domain) {
  return domain == VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR ? base::raw_steady_time().count()
                                                          : cmdbuf::current_timestamp();
}

}  // namespace

VKAPI_ATTR VkResult VKAPI_CALL get_physical_device_calibrateable_time_domains_khr(VkPhysicalDevice, uint32_t* count,
                                                                                  VkTimeDomainKHR* domains) noexcept {
  return enumerate(time_domains, count, domains);
}

VKAPI_ATTR VkResult VKAPI_CALL get_calibrated_timestamps_khr(VkDevice, uint32_t count,
                                                             const VkCalibratedTimestampInfoKHR* infos,
                                                             uint64_t* timestamps,
                                                             uint64_t* max_deviation_ns) noexcept {
  const uint64_t start_ns = read_clock_ns(VK_TIME_DOMAIN_DEVICE_KHR);
  for (uint32_t i = 0; i < count; ++i) timestamps[i] = read_clock_ns(infos[i].timeDomain);
  *max_deviation_ns = read_clock_ns(VK_TIME_DOMAIN_DEVICE_KHR) - start_ns + 1;  // One more for the clock's period.
  return VK_SUCCESS;
}

}  // namespace tuff::icd
