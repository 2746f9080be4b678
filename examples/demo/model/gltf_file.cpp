#include "examples/demo/model/gltf_file.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <limits>
#include <memory>
#include <string_view>
#include <system_error>

namespace demo {
namespace {

constexpr size_t most_elements = size_t{1} << 26;

std::string read_bytes(const std::string& path) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) throw std::system_error(errno, std::generic_category());
  std::string bytes;
  std::array<char, 65536> chunk{};
  while (const size_t count = std::fread(chunk.data(), 1, chunk.size(), file.get())) {
    bytes.append(chunk.data(), count);
    if (bytes.size() > std::numeric_limits<int>::max()) throw std::runtime_error("the file is larger than 2 GiB");
  }
  if (std::ferror(file.get()) != 0) throw std::system_error(errno, std::generic_category());
  return bytes;
}

// tinygltf's messages span lines, and may quote megabytes of the file.
std::string one_line(std::string message) {
  std::replace_if(message.begin(), message.end(), [](unsigned char letter) { return letter < ' '; }, ' ');
  message.erase(message.find_last_not_of(' ') + 1);
  return message.size() > 300 ? message.substr(0, 300) + "..." : message;
}

void check_text(std::string_view bytes) {
  if (bytes.empty()) throw std::runtime_error("the file is empty");
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF") ||
      bytes.substr(0, 2).find('\0') != std::string::npos) {
    throw std::runtime_error("glTF text must be UTF-8, and this is UTF-16 or not text");
  }
  if (bytes.starts_with("version https://git-lfs")) {
    throw std::runtime_error("this is a Git LFS pointer; run 'git lfs pull' to get the model");
  }
}

void check_extensions(const tinygltf::Model& model) {
  for (const std::string& extension : model.extensionsRequired) {
    if (extension == "KHR_mesh_quantization" || extension == "KHR_texture_transform") continue;
    throw std::runtime_error("the model requires " + one_line(extension) + ", which the demo lacks; export it without");
  }
}

template <typename Component>
double load_component(const unsigned char* bytes, bool normalized) {
  Component value{};
  std::memcpy(&value, bytes, sizeof(value));
  if (!normalized) return value;
  return std::max(static_cast<double>(value) / std::numeric_limits<Component>::max(), -1.0);
}

double read_component(const unsigned char* bytes, int type, bool normalized) {
  switch (type) {
    case TINYGLTF_COMPONENT_TYPE_BYTE:
      return load_component<int8_t>(bytes, normalized);
    case TINYGLTF_COMPONENT_TYPE_UNSIGNED_BYTE:
      return load_component<uint8_t>(bytes, normalized);
    case TINYGLTF_COMPONENT_TYPE_SHORT:
      return load_component<int16_t>(bytes, normalized);
    case TINYGLTF_COMPONENT_TYPE_UNSIGNED_SHORT:
      return load_component<uint16_t>(bytes, normalized);
    case TINYGLTF_COMPONENT_TYPE_UNSIGNED_INT:
      return load_component<uint32_t>(bytes, false);
    case TINYGLTF_COMPONENT_TYPE_FLOAT:
      return load_component<float>(bytes, false);
    default:
      throw std::runtime_error("component type " + std::to_string(type) + " is not one of glTF's");
  }
}

struct ElementRun {
  int view;
  size_t offset_bytes;
  size_t count;
  int component_type;
  int components;
  bool normalized;
};

std::vector<glm::dvec4> read_elements(const tinygltf::Model& model, const ElementRun& run) {
  const tinygltf::BufferView& view = item_at(model.bufferViews, run.view, "buffer view");
  const std::vector<unsigned char>& buffer = item_at(model.buffers, view.buffer, "buffer").data;
  if (view.byteOffset > buffer.size() || view.byteLength > buffer.size() - view.byteOffset) {
    throw std::runtime_error("buffer view " + std::to_string(run.view) + " runs past the end of its buffer");
  }
  const size_t component_bytes = std::max(tinygltf::GetComponentSizeInBytes(run.component_type), 1);
  const size_t element_bytes = component_bytes * run.components;
  const size_t stride = view.byteStride != 0 ? view.byteStride : element_bytes;
  if (run.count == 0 || run.count > most_elements || run.offset_bytes > view.byteLength ||
      ((run.count - 1) * stride) + element_bytes > view.byteLength - run.offset_bytes) {
    throw std::runtime_error(std::to_string(run.count) + " elements do not fit buffer view " +
                             std::to_string(run.view));
  }

  std::vector<glm::dvec4> elements(run.count, {0, 0, 0, 1});
  for (size_t index = 0; index < run.count; ++index) {
    const unsigned char* bytes = buffer.data() + view.byteOffset + run.offset_bytes + (index * stride);
    for (int component = 0; component < run.components; ++component) {
      const double value = read_component(bytes + (component * component_bytes), run.component_type, run.normalized);
      if (!std::isfinite(value)) throw std::runtime_error("element " + std::to_string(index) + " is not finite");
      elements[index][component] = value;
    }
  }
  return elements;
}

std::vector<glm::dvec4> read_dense_and_sparse(const tinygltf::Model& model, const tinygltf::Accessor& accessor) {
  const int components = tinygltf::GetNumComponentsInType(accessor.type);
  if (components < 1 || components > 4) throw std::runtime_error("it holds matrices, not vectors");
  if (accessor.count > most_elements) throw std::runtime_error("it has more than 2^26 elements");
  ElementRun run{accessor.bufferView,    accessor.byteOffset, accessor.count,
                 accessor.componentType, components,          accessor.normalized};
  std::vector<glm::dvec4> elements =
      run.view < 0 ? std::vector<glm::dvec4>(run.count, {0, 0, 0, components == 4 ? 0 : 1}) : read_elements(model, run);
  if (!accessor.sparse.isSparse) return elements;

  const auto& sparse = accessor.sparse;
  run.view = sparse.values.bufferView;
  run.offset_bytes = sparse.values.byteOffset;
  run.count = sparse.count;
  const std::vector<glm::dvec4> values = read_elements(model, run);
  const std::vector<glm::dvec4> places =
      read_elements(model, {sparse.indices.bufferView, static_cast<size_t>(sparse.indices.byteOffset), run.count,
                            sparse.indices.componentType, 1, false});
  for (size_t index = 0; index < run.count; ++index) {
    const double place = places[index].x;
    if (place < 0 || place >= static_cast<double>(elements.size()))
      throw std::runtime_error("a sparse index is out of range");
    elements[static_cast<size_t>(place)] = values[index];
  }
  return elements;
}

// tinygltf hands over an embedded image without checking that its view lies within the buffer, so decoding waits.
bool keep_image_encoded(tinygltf::Image* image, int /*index*/, std::string* /*error*/, std::string* /*warning*/,
                        int /*width*/, int /*height*/, const unsigned char* bytes, int size, void* /*context*/) {
  if (image->bufferView < 0) image->image.assign(bytes, bytes + size);
  return true;
}

}  // namespace

tinygltf::Model read_gltf(const std::string& path) {
  const std::string bytes = read_bytes(path);
  const auto size = static_cast<unsigned>(bytes.size());
  const std::string folder = path.substr(0, path.rfind('/') + 1);
  tinygltf::TinyGLTF reader;
  reader.SetImageLoader(keep_image_encoded, nullptr);
  tinygltf::Model model;
  std::string error;
  std::string warning;
  bool loaded = false;
  if (bytes.starts_with("glTF")) {
    const auto* data = reinterpret_cast<const unsigned char*>(bytes.data());
    loaded = reader.LoadBinaryFromMemory(&model, &error, &warning, data, size, folder);
  } else {
    check_text(bytes);
    loaded = reader.LoadASCIIFromString(&model, &error, &warning, bytes.data(), size, folder);
  }
  // A compressed mesh often fails to load, and the extension is then the better explanation.
  check_extensions(model);
  if (!model.asset.version.empty() && !model.asset.version.starts_with('2')) {
    throw std::runtime_error("this is glTF version " + one_line(model.asset.version) +
                             ", and the demo reads version 2");
  }
  if (!loaded) throw std::runtime_error("not valid glTF: " + one_line(error));
  return model;
}

std::vector<glm::dvec4> read_accessor(const tinygltf::Model& model, int index) {
  const tinygltf::Accessor& accessor = item_at(model.accessors, index, "accessor");
  try {
    return read_dense_and_sparse(model, accessor);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error("accessor " + std::to_string(index) + ": " + error.what());
  }
}

glm::dvec4 read_numbers(const std::vector<double>& numbers, size_t count, glm::dvec4 fallback, const char* property) {
  if (numbers.empty()) return fallback;
  if (numbers.size() != count)
    throw std::runtime_error(std::string(property) + " needs " + std::to_string(count) + " numbers");
  for (size_t index = 0; index < count; ++index) fallback[static_cast<int>(index)] = numbers[index];
  return fallback;
}

}  // namespace demo
