// The sweep: many small frames that each differ from a plain one in one respect, to find where the driver is weakest.
#pragma once

#include <string>

#include "bench/workload.h"

namespace bench {

struct SweepCase {
  std::string name;  // The group, a slash, and what is varied.
  std::function<Frame(gfx::Device&)> create;
};

constexpr VkExtent2D sweep_extent{512, 512};

void add_sampling_cases(std::vector<SweepCase>& cases);
void add_storage_cases(std::vector<SweepCase>& cases);
void add_blend_cases(std::vector<SweepCase>& cases);
void add_shape_cases(std::vector<SweepCase>& cases);
void add_vertex_cases(std::vector<SweepCase>& cases);
void add_kernel_cases(std::vector<SweepCase>& cases);
void add_transfer_cases(std::vector<SweepCase>& cases);

}  // namespace bench
