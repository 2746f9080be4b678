// Calibrated timestamps. The device's clock, which timestamp queries read, is the host's CLOCK_MONOTONIC.
#include <array>
#include <ctime>

#include "icd/entry_points.h"
#include "icd/enumerate.h"

namespace tuff::icd {
namespace {

constexpr std::array time_domains = {VK_TIME_DOMAIN_DEVICE_KHR, VK_TIME_DOMAIN_CLOCK_MONOTONIC_KHR,
                                     VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR};

uint64_t read_clock_ns(VkTimeDomainKHR domain) {
  timespec time{};
  clock_gettime(domain == VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR ? CLOCK_MONOTONIC_RAW : CLOCK_MONOTONIC, &time);
  return static_cast<uint64_t>(time.tv_sec) * 1'000'000'000 + time.tv_nsec;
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
