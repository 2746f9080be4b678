#include "icd/descriptors/heap_mappings.h"

#include "base/diagnostics/log.h"
#include "icd/descriptors/heap_samplers.h"
#include "icd/next_chain.h"
#include "icd/objects/sampler.h"

namespace tuff::icd {
namespace {

using Mapping = base::HeapMapping;
using Origin = Mapping::Origin;
using Target = Mapping::Target;

template <class Source>
void map_to_descriptor(Mapping& mapping, const Source& source, Origin origin, Mapping::Place place,
                       Mapping::Place sampler_place) {
  mapping.origin = origin;
  mapping.place = place;
  mapping.sampler_place = sampler_place;
  if constexpr (requires { source.useCombinedImageSamplerIndex; })
    mapping.packs_indices = source.useCombinedImageSamplerIndex;
  constexpr uint32_t with_samplers =
      VK_SPIRV_RESOURCE_TYPE_SAMPLER_BIT_EXT | VK_SPIRV_RESOURCE_TYPE_COMBINED_SAMPLED_IMAGE_BIT_EXT;
  if ((mapping.kinds & with_samplers) != 0 && source.pEmbeddedSampler != nullptr)
    HeapSamplers::embed(to_sampler_state(*source.pEmbeddedSampler), mapping);
}

void map_to_memory(Mapping& mapping, Target target, Origin origin, Mapping::Place place) {
  mapping.target = target;
  mapping.origin = origin;
  mapping.place = place;
}

// False for a source that is unknown.
bool read_mapping_source(VkDescriptorMappingSourceEXT source, const VkDescriptorMappingSourceDataEXT& data,
                         Mapping& mapping) {
  switch (source) {
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_CONSTANT_OFFSET_EXT: {
      const auto& at = data.constantOffset;
      map_to_descriptor(mapping, at, Origin::none, {at.heapOffset, 0, at.heapArrayStride},
                        {at.samplerHeapOffset, 0, at.samplerHeapArrayStride});
      return true;
    }
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT: {
      const auto& at = data.pushIndex;
      map_to_descriptor(
          mapping, at, Origin::push_data, {at.heapOffset, at.heapIndexStride, at.heapArrayStride, at.pushOffset},
          {at.samplerHeapOffset, at.samplerHeapIndexStride, at.samplerHeapArrayStride, at.samplerPushOffset});
      return true;
    }
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_SHADER_RECORD_INDEX_EXT: {
      const auto& at = data.shaderRecordIndex;
      map_to_descriptor(
          mapping, at, Origin::shader_record,
          {at.heapOffset, at.heapIndexStride, at.heapArrayStride, at.shaderRecordOffset},
          {at.samplerHeapOffset, at.samplerHeapIndexStride, at.samplerHeapArrayStride, at.samplerShaderRecordOffset});
      return true;
    }
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_EXT: {
      const auto& at = data.indirectIndex;
      map_to_descriptor(mapping, at, Origin::behind_pushed_address,
                        {at.heapOffset, at.heapIndexStride, at.heapArrayStride, at.pushOffset, at.addressOffset},
                        {at.samplerHeapOffset, at.samplerHeapIndexStride, at.samplerHeapArrayStride,
                         at.samplerPushOffset, at.samplerAddressOffset});
      return true;
    }
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_ARRAY_EXT: {
      const auto& at = data.indirectIndexArray;
      mapping.target = Target::descriptor_list;
      map_to_descriptor(
          mapping, at, Origin::behind_pushed_address,
          {at.heapOffset, at.heapIndexStride, 0, at.pushOffset, at.addressOffset},
          {at.samplerHeapOffset, at.samplerHeapIndexStride, 0, at.samplerPushOffset, at.samplerAddressOffset});
      return true;
    }
    case VK_DESCRIPTOR_MAPPING_SOURCE_RESOURCE_HEAP_DATA_EXT:
      map_to_memory(mapping, Target::heap_data, Origin::push_data,
                    {.heap_offset_bytes = data.heapData.heapOffset, .origin_offset_bytes = data.heapData.pushOffset});
      return true;
    case VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_DATA_EXT:
      map_to_memory(mapping, Target::data, Origin::push_data, {.origin_offset_bytes = data.pushDataOffset});
      return true;
    case VK_DESCRIPTOR_MAPPING_SOURCE_SHADER_RECORD_DATA_EXT:
      map_to_memory(mapping, Target::data, Origin::shader_record, {.origin_offset_bytes = data.shaderRecordDataOffset});
      return true;
    case VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_ADDRESS_EXT:
      map_to_memory(mapping, Target::address, Origin::push_data, {.origin_offset_bytes = data.pushAddressOffset});
      return true;
    case VK_DESCRIPTOR_MAPPING_SOURCE_SHADER_RECORD_ADDRESS_EXT:
      map_to_memory(mapping, Target::address, Origin::shader_record,
                    {.origin_offset_bytes = data.shaderRecordAddressOffset});
      return true;
    case VK_DESCRIPTOR_MAPPING_SOURCE_INDIRECT_ADDRESS_EXT:
      map_to_memory(mapping, Target::address, Origin::behind_pushed_address,
                    {.origin_offset_bytes = data.indirectAddress.pushOffset,
                     .offset_behind_bytes = data.indirectAddress.addressOffset});
      return true;
    default:
      return false;
  }
}

}  // namespace

base::Result<std::vector<Mapping>> read_heap_mappings(const void* next) {
  std::vector<Mapping> mappings;
  const auto* info = find_next<VkShaderDescriptorSetAndBindingMappingInfoEXT>(next);
  for (uint32_t i = 0; info != nullptr && i < info->mappingCount; ++i) {
    const VkDescriptorSetAndBindingMappingEXT& given = info->pMappings[i];
    mappings.push_back({given.descriptorSet, given.firstBinding, given.bindingCount, given.resourceMask});
    if (!read_mapping_source(given.source, given.sourceData, mappings.back()))
      return base::Error{base::ErrorKind::unsupported,
                         base::format_text("mapping %u has the unknown source %d", i, given.source)};
  }
  return mappings;
}

}  // namespace tuff::icd
