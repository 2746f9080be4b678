// A VkSampler, which has a place in the device's table of samplers for as long as it lives, and a Y'CbCr conversion.
#pragma once

#include "icd/handle.h"
#include "resource/object_table.h"
#include "texel/view.h"

namespace tuff::icd {

class Sampler : public Object {
 public:
  using Handle = VkSampler;

  Sampler(resource::ObjectTable& table, const texel::SamplerState& state) : sampler_(state), entry_(table, &sampler_) {}

  [[nodiscard]] uint32_t index() const { return entry_.index(); }

 private:
  texel::Sampler sampler_;
  resource::ObjectTable::Entry entry_;
};
TUFF_DEFINE_HANDLE(Sampler);

texel::SamplerState to_sampler_state(const VkSamplerCreateInfo& info);

// A sampler and the views that it reads name the same conversion, so only the views keep it.
class YcbcrConversion : public Object {
 public:
  using Handle = VkSamplerYcbcrConversion;

  explicit YcbcrConversion(const texel::YcbcrConversion& conversion) : conversion_(conversion) {}

  [[nodiscard]] const texel::YcbcrConversion& conversion() const { return conversion_; }

 private:
  texel::YcbcrConversion conversion_;
};
TUFF_DEFINE_HANDLE(YcbcrConversion);

}  // namespace tuff::icd
