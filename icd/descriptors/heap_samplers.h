// The samplers that descriptor heaps and their mappings name. They have no handles, so equal ones are one, which lives
// as long as the device. Safe to use from many threads.
#pragma once

#include <map>
#include <mutex>
#include <set>

#include "resource/object_table.h"
#include "shader_store/shader.h"
#include "texel/view.h"

namespace tuff::icd {

class HeapSamplers {
 public:
  explicit HeapSamplers(resource::ObjectTable& table) : table_(table) {}

  uint32_t index_of(const texel::SamplerState& state);

  // An embedded sampler's index is part of its shader's code, so it follows from the state alone.
  static void embed(const texel::SamplerState& state, base::HeapMapping& mapping);
  // Makes the shader's embedded samplers. If another has taken an index, the result is compiled for a free one.
  base::Result<shader_store::SharedShader> adopt(const shader_store::SharedShader& shader);

  // A descriptor holds its border colour, so these are only numbers that must not be given out twice.
  std::optional<uint32_t> take_border_index(std::optional<uint32_t> wanted);
  void free_border_index(uint32_t index);

 private:
  using Words = decltype(base::HeapMapping::embedded_sampler);

  struct Made {
    template <class... Index>
    Made(resource::ObjectTable& table, const texel::SamplerState& state, Index... index)
        : sampler(state), entry(table, &sampler, index...) {}

    texel::Sampler sampler;
    resource::ObjectTable::Entry entry;
  };

  static Words to_words(const texel::SamplerState& state);
  uint32_t place_embedded(const Words& words, uint32_t wanted_index);

  resource::ObjectTable& table_;
  std::mutex mutex_;
  std::map<Words, Made> written_, embedded_;
  std::set<uint32_t> border_indices_;
};

}  // namespace tuff::icd
