#include "cmdbuf/execute/transfer_jobs.h"

#include <bit>
#include <cstdlib>

#include "texel/transfer.h"
#include "texel/transfer/split.h"

namespace tuff::cmdbuf {
namespace {

using texel::Share;

template <class Transfer>
class TransferJob final : public base::Job {
 public:
  TransferJob(const char* job_name, uint64_t size_bytes, Transfer transfer)
      : Job(job_name), piece_count_(texel::piece_count(size_bytes)), transfer_(transfer) {
    add_to_kind(job_name);
    add_to_kind(std::bit_width(size_bytes));
  }

  base::Items prepare() override { return {.count = piece_count_}; }
  void run(uint64_t first, uint64_t count, uint32_t /*worker*/) override { transfer_({first, count, piece_count_}); }

 private:
  uint64_t piece_count_;
  Transfer transfer_;
};

template <class Transfer>
base::SharedJob make_job(const char* name, uint64_t size_bytes, Transfer transfer) {
  return std::make_shared<TransferJob<Transfer>>(name, size_bytes, transfer);
}

void add_layers(base::Footprint& footprint, void (base::Footprint::*access)(base::Footprint::Bytes),
                const texel::Image& image, const VkImageSubresourceLayers& layers) {
  for (VkImageAspectFlags rest = layers.aspectMask; rest != 0; rest &= rest - 1)
    (footprint.*access)(texel::memory_of(image, static_cast<VkImageAspectFlagBits>(rest & (0 - rest)), layers));
}

template <class Command>
base::SharedJob between_images(const Command& command, base::SharedJob job) {
  add_layers(job->footprint, &base::Footprint::read, *command.source, command.region.srcSubresource);
  add_layers(job->footprint, &base::Footprint::write, *command.target, command.region.dstSubresource);
  return job;
}

}  // namespace

base::SharedJob make_transfer_job(const CopyMemory& command) {
  base::SharedJob job = make_job("copy", command.size_bytes, [command](Share share) {
    texel::copy_memory(share, command.target, command.source, command.size_bytes);
  });
  job->footprint.read({command.source, command.size_bytes});
  job->footprint.write({command.target, command.size_bytes});
  return job;
}

base::SharedJob make_transfer_job(const FillMemory& command) {
  base::SharedJob job = make_job("fill", command.size_bytes, [command](Share share) {
    texel::fill_memory(share, command.target, command.size_bytes, command.word);
  });
  job->footprint.write({command.target, command.size_bytes});
  return job;
}

base::SharedJob make_transfer_job(const CopyMemoryToImage& command) {
  base::SharedJob job = make_job("copy to image", command.size_bytes, [&command](Share share) {
    texel::copy_memory_to_image(share, command.memory, *command.image, command.region);
  });
  job->footprint.read({command.memory, command.size_bytes});
  add_layers(job->footprint, &base::Footprint::write, *command.image, command.region.imageSubresource);
  return job;
}

base::SharedJob make_transfer_job(const CopyImageToMemory& command) {
  base::SharedJob job = make_job("copy from image", command.size_bytes, [&command](Share share) {
    texel::copy_image_to_memory(share, *command.image, command.memory, command.region);
  });
  add_layers(job->footprint, &base::Footprint::read, *command.image, command.region.imageSubresource);
  job->footprint.write({command.memory, command.size_bytes});
  return job;
}

base::SharedJob make_transfer_job(const CopyImage& command) {
  const uint64_t size_bytes =
      texel::region_bytes(*command.source, command.region.srcSubresource, command.region.extent);
  return between_images(command, make_job("copy image", size_bytes, [&command](Share share) {
                          texel::copy_image(share, *command.source, *command.target, command.region);
                        }));
}

base::SharedJob make_transfer_job(const BlitImage& command) {
  // A filtered texel costs several times what a copied one does.
  constexpr uint64_t weight = 8;
  const auto& [from, to] = command.region.dstOffsets;
  const auto length = [](int64_t a, int64_t b) { return static_cast<uint32_t>(std::abs(a - b)); };
  const VkExtent3D extent = {length(from.x, to.x), length(from.y, to.y), length(from.z, to.z)};
  const uint64_t size_bytes = weight * texel::region_bytes(*command.target, command.region.dstSubresource, extent);
  return between_images(command, make_job("blit", size_bytes, [&command](Share share) {
                          texel::blit_image(share, *command.source, *command.target, command.region, command.filter);
                        }));
}

base::SharedJob make_transfer_job(const ResolveImage& command) {
  const uint64_t size_bytes =
      texel::region_bytes(*command.source, command.region.srcSubresource, command.region.extent);
  return between_images(command, make_job("resolve", size_bytes, [&command](Share share) {
                          texel::resolve_image(share, *command.source, *command.target, command.region, command.modes);
                        }));
}

base::SharedJob make_transfer_job(const ClearImage& command) {
  const texel::Image& image = *command.image;
  const VkImageSubresourceRange& range = command.range;
  VkImageSubresourceLayers layers = {range.aspectMask, range.baseMipLevel, range.baseArrayLayer, range.layerCount};
  base::SharedJob job =
      make_job("clear", texel::region_bytes(image, layers, image.description().extent),
               [&command](Share share) { texel::clear_image(share, *command.image, command.range, command.value); });
  for (; layers.mipLevel < image.description().levels && layers.mipLevel - range.baseMipLevel < range.levelCount;
       ++layers.mipLevel)
    add_layers(job->footprint, &base::Footprint::write, image, layers);
  return job;
}

base::SharedJob make_transfer_job(const SpreadToSamples& command) {
  const VkRect2D& area = command.area;
  const uint64_t size_bytes = uint64_t{area.extent.width} * area.extent.height * command.layer_count *
                              command.target.samples * command.target.format->element_bytes;
  base::SharedJob job = make_job("spread to samples", size_bytes, [command, area](Share share) {
    texel::for_each_band(share, command.layer_count, area.extent.height, area.extent.width,
                         [&](uint32_t layer, uint32_t first_row, uint32_t row_count) {
                           const VkOffset2D corner{area.offset.x, area.offset.y + static_cast<int32_t>(first_row)};
                           texel::copy_surface(command.source, command.target, layer,
                                               {corner, {area.extent.width, row_count}});
                         });
  });
  job->footprint.read(texel::memory_of(command.source));
  job->footprint.write(texel::memory_of(command.target));
  return job;
}

}  // namespace tuff::cmdbuf
