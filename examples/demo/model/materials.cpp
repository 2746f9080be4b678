#include "examples/demo/model/materials.h"

#include <stb_image.h>

#include <cmath>
#include <memory>
#include <span>

namespace demo {
namespace {

std::span<const unsigned char> encoded_bytes(const tinygltf::Model& model, const tinygltf::Image& image) {
  if (image.bufferView < 0) return image.image;
  const tinygltf::BufferView& view = item_at(model.bufferViews, image.bufferView, "buffer view");
  const std::span buffer(item_at(model.buffers, view.buffer, "buffer").data);
  if (view.byteOffset > buffer.size() || view.byteLength > buffer.size() - view.byteOffset) return {};
  return buffer.subspan(view.byteOffset, view.byteLength);
}

gfx::Picture decode_image(const tinygltf::Model& model, int index, uint32_t largest) {
  const tinygltf::Image& image = item_at(model.images, index, "image");
  const std::string name =
      "image " + std::to_string(index) + (image.uri.empty() ? "" : " (" + image.uri.substr(0, 200) + ")");
  const std::span bytes = encoded_bytes(model, image);
  if (bytes.empty()) throw std::runtime_error(name + " is missing");

  int width = 0;
  int height = 0;
  const std::unique_ptr<stbi_uc, void (*)(void*)> texels(
      stbi_load_from_memory(bytes.data(), static_cast<int>(bytes.size()), &width, &height, nullptr, 4),
      stbi_image_free);
  if (!texels) throw std::runtime_error(name + " is not a readable PNG or JPEG");
  gfx::Picture picture{static_cast<uint32_t>(width), static_cast<uint32_t>(height)};
  if (picture.width > largest || picture.height > largest) {
    throw std::runtime_error(name + " is larger than the device's limit of " + std::to_string(largest) +
                             " texels a side");
  }
  picture.rgba.assign(texels.get(), texels.get() + (size_t{4} * picture.width * picture.height));
  return picture;
}

VkSamplerAddressMode to_address_mode(int wrap) {
  if (wrap == TINYGLTF_TEXTURE_WRAP_CLAMP_TO_EDGE) return VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
  if (wrap == TINYGLTF_TEXTURE_WRAP_MIRRORED_REPEAT) return VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT;
  return VK_SAMPLER_ADDRESS_MODE_REPEAT;
}

// Minification is always trilinear, which spares a still picture from aliasing.
VkSamplerCreateInfo to_sampler(const tinygltf::Sampler& source) {
  VkSamplerCreateInfo info = gfx::trilinear();
  info.addressModeU = to_address_mode(source.wrapS);
  info.addressModeV = to_address_mode(source.wrapT);
  if (source.magFilter == TINYGLTF_TEXTURE_FILTER_NEAREST) info.magFilter = VK_FILTER_NEAREST;
  return info;
}

Shading to_shading(const std::string& alpha_mode) {
  if (alpha_mode == "OPAQUE") return Shading::opaque;
  if (alpha_mode == "MASK") return Shading::masked;
  if (alpha_mode == "BLEND") return Shading::blended;
  throw std::runtime_error("alphaMode must be OPAQUE, MASK or BLEND, not '" + alpha_mode.substr(0, 40) + "'");
}

double number_or(const tinygltf::Value& value, double fallback) {
  return value.IsNumber() ? value.GetNumberAsDouble() : fallback;
}

glm::dvec2 pair_or(const tinygltf::Value& value, double fallback) {
  if (value.ArrayLen() != 2) return glm::dvec2(fallback);
  return {number_or(value.Get(0), fallback), number_or(value.Get(1), fallback)};
}

void read_uv_mapping(const tinygltf::TextureInfo& texture, ModelMaterial& material) {
  material.uv_set = texture.texCoord;
  const auto found = texture.extensions.find("KHR_texture_transform");
  if (found == texture.extensions.end() || !found->second.IsObject()) return;
  const tinygltf::Value& transform = found->second;
  const glm::dvec2 scale = pair_or(transform.Get("scale"), 1);
  const double angle = number_or(transform.Get("rotation"), 0);
  material.uv_transform = {scale.x * glm::dvec3(std::cos(angle), -std::sin(angle), 0),
                           scale.y * glm::dvec3(std::sin(angle), std::cos(angle), 0),
                           glm::dvec3(pair_or(transform.Get("offset"), 0), 1)};
  if (transform.Get("texCoord").IsInt()) material.uv_set = transform.Get("texCoord").GetNumberAsInt();
}

}  // namespace

const ModelMaterial& ModelMaterials::get(int index) {
  if (!materials_.contains(index)) {
    materials_[index] = convert(index < 0 ? tinygltf::Material() : item_at(model_.materials, index, "material"));
  }
  return materials_[index];
}

ModelMaterial ModelMaterials::convert(const tinygltf::Material& source) {
  const tinygltf::PbrMetallicRoughness& pbr = source.pbrMetallicRoughness;
  ModelMaterial converted{static_cast<uint32_t>(scene_.materials.size())};
  scene_.materials.push_back(
      {.shading = to_shading(source.alphaMode),
       .double_sided = source.doubleSided,
       .factors = {.base_color = read_numbers(pbr.baseColorFactor, 4, glm::dvec4(1), "baseColorFactor"),
                   .emissive = read_numbers(source.emissiveFactor, 3, glm::dvec4(0), "emissiveFactor"),
                   .alpha_cutoff = static_cast<float>(source.alphaCutoff),
                   .metallic = static_cast<float>(glm::clamp(pbr.metallicFactor, 0.0, 1.0)),
                   .roughness = static_cast<float>(pbr.roughnessFactor)},
       .textures = {use_texture(pbr.baseColorTexture.index, VK_FORMAT_R8G8B8A8_SRGB),
                    use_texture(pbr.metallicRoughnessTexture.index, VK_FORMAT_R8G8B8A8_UNORM),
                    use_texture(source.emissiveTexture.index, VK_FORMAT_R8G8B8A8_SRGB)}});
  for (const tinygltf::TextureInfo* texture :
       {&pbr.baseColorTexture, &source.emissiveTexture, &pbr.metallicRoughnessTexture}) {
    if (texture->index < 0) continue;
    read_uv_mapping(*texture, converted);
    break;
  }
  return converted;
}

TextureUse ModelMaterials::use_texture(int index, VkFormat format) {
  if (index < 0) return {};
  const tinygltf::Texture& texture = item_at(model_.textures, index, "texture");
  if (texture.source < 0) throw std::runtime_error("texture " + std::to_string(index) + " has no PNG or JPEG image");
  const auto [entry, is_new] =
      textures_.try_emplace({texture.source, format}, static_cast<int>(scene_.textures.size()));
  if (is_new) scene_.textures.push_back({decode_image(model_, texture.source, largest_texture_), format});
  if (texture.sampler < 0) return {entry->second};
  return {entry->second, to_sampler(item_at(model_.samplers, texture.sampler, "sampler"))};
}

}  // namespace demo
