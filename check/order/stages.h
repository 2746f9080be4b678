// What stage and access masks mean. Vulkan, "Pipeline Stages" and "Access Types".
#pragma once

#include "check/command.h"

namespace tuff::check {

// Where a layout transition runs. Only a mask that stands for all commands has it.
inline constexpr Stages transition_stage = Stages{1} << 63;
inline constexpr Stages depth_stages =
    VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT;

// With the bits that stand for several stages spelt out.
Stages named_stages(Stages mask);
Stages with_earlier_stages(Stages mask);
Stages with_later_stages(Stages mask);
Accesses named_accesses(Accesses mask);

Stages stage_of(base::Stage stage);

// Such as "TRANSFER" and "SHADER_WRITE", in the spelling that both kinds of barrier have.
std::string name_stages(Stages stages);
std::string name_accesses(Accesses accesses);

}  // namespace tuff::check
