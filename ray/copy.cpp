#include "ray/copy.h"

#include <cinttypes>

#include "base/diagnostics/log.h"
#include "base/values/unaligned.h"

namespace tuff::ray {
namespace {

// As Vulkan defines it. The address of each instance's structure follows it, and then the structure's own bytes.
struct SerialHeader {
  Uuid driver_uuid;
  Uuid format;
  uint64_t serialised_bytes;
  uint64_t structure_bytes;
  uint64_t handle_count;
};

base::Error bad_copy(std::string message) { return {base::ErrorKind::invalid_input, std::move(message)}; }

uint32_t handle_count_of(const Tree& tree) { return tree.contents == Contents::instances ? tree.primitive_count : 0; }

uint64_t serialised_bytes_of(const Tree& tree) {
  return sizeof(SerialHeader) + handle_count_of(tree) * sizeof(uint64_t) + tree.size_bytes();
}

base::Result<Tree> open_place(const Place& place) {
  Tree tree;
  const Fault fault = open_tree(place.memory, tree);
  if (fault != Fault::none) return bad_copy(describe(fault, place.address));
  return tree;
}

void move_bytes(std::byte* target, const std::byte* source, uint64_t size_bytes, const Workers& workers) {
  constexpr size_t piece_bytes = size_t{1} << 20;
  if (target == source) return;
  workers.for_each_piece(size_bytes, piece_bytes, [&](size_t, size_t first, size_t end) {
    std::memmove(target + first, source + first, end - first);
  });
}

base::Status read_serialised(base::AddressEntry source, const Place& target, const Uuid& driver_uuid,
                             const AddressSpace& space, const Workers& workers) {
  if (source.size_bytes < sizeof(SerialHeader)) return bad_copy("the serialised structure is in no allocation");
  const auto header = base::read_unaligned<SerialHeader>(source.base);
  if (!is_compatible(source.base, driver_uuid))
    return bad_copy("the data is not a serialised structure of a version that this Tuff reads");
  if (base::Status fits = check_room(target, header.structure_bytes); !fits) return fits;
  const uint64_t body_offset = sizeof(header) + header.handle_count * sizeof(uint64_t);
  if (header.handle_count > max_instances || header.serialised_bytes != body_offset + header.structure_bytes ||
      header.serialised_bytes > source.size_bytes) {
    return bad_copy("the serialised structure is damaged or cut short: its sizes do not agree");
  }
  move_bytes(target.memory.base, source.base + body_offset, header.structure_bytes, workers);
  const base::Result<Tree> tree = open_place({{target.memory.base, header.structure_bytes}, target.address});
  if (!tree || handle_count_of(*tree) != header.handle_count) return bad_copy("the serialised structure is damaged");
  for (uint32_t index = 0; index < header.handle_count; ++index) {
    const auto handle = base::read_unaligned<uint64_t>(source.base + sizeof(header) + index * sizeof(uint64_t));
    tree->instance(index).structure = space.structure_address(handle);
  }
  return base::Done{};
}

}  // namespace

bool is_compatible(const std::byte* serialised, const Uuid& driver_uuid) {
  return base::read_unaligned<std::array<Uuid, 2>>(serialised) == std::array{driver_uuid, format_uuid};
}

base::Status check_room(const Place& target, uint64_t size_bytes) {
  if (target.memory.base == nullptr || reinterpret_cast<uintptr_t>(target.memory.base) % least_alignment_bytes != 0)
    return bad_copy("the target structure has no memory, or is not aligned");
  if (size_bytes <= target.memory.size_bytes) return base::Done{};
  return bad_copy(base::format_text("the structure needs at least %" PRIu64 " bytes, but its target has %" PRIu64,
                                    size_bytes, target.memory.size_bytes));
}

void mark_unbuilt(const Place& target) {
  if (target.memory.size_bytes >= sizeof(Header::magic)) std::memset(target.memory.base, 0, sizeof(Header::magic));
}

base::Status copy_structure(const Place& source, const Place& target, const Workers& workers) {
  const base::Result<Tree> tree = open_place(source);
  base::Status fits = tree ? check_room(target, tree->size_bytes()) : tree.error();
  fits ? move_bytes(target.memory.base, source.memory.base, tree->size_bytes(), workers) : mark_unbuilt(target);
  return fits;
}

base::Status serialise(const Place& source, base::AddressEntry target, const Uuid& driver_uuid,
                       const Workers& workers) {
  const base::Result<Tree> tree = open_place(source);
  if (!tree) return tree.error();
  const SerialHeader header{driver_uuid, format_uuid, serialised_bytes_of(*tree), tree->size_bytes(),
                            handle_count_of(*tree)};
  if (header.serialised_bytes > target.size_bytes) {
    return bad_copy(base::format_text("the structure needs %" PRIu64 " bytes, but the target's allocation has %" PRIu64,
                                      header.serialised_bytes, target.size_bytes));
  }
  std::memcpy(target.base, &header, sizeof(header));
  std::byte* next = target.base + sizeof(header);
  for (uint32_t index = 0; index < header.handle_count; ++index, next += sizeof(uint64_t))
    std::memmove(next, &tree->instance(index).structure, sizeof(uint64_t));
  move_bytes(next, source.memory.base, header.structure_bytes, workers);
  return base::Done{};
}

base::Status deserialise(base::AddressEntry source, const Place& target, const Uuid& driver_uuid,
                         const AddressSpace& space, const Workers& workers) {
  base::Status read = read_serialised(source, target, driver_uuid, space, workers);
  if (!read) mark_unbuilt(target);
  return read;
}

bool is_structure_query(VkQueryType type) {
  return type == VK_QUERY_TYPE_ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR ||
         type == VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SIZE_KHR ||
         type == VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR ||
         type == VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_BOTTOM_LEVEL_POINTERS_KHR;
}

uint64_t query_structure(const Place& place, VkQueryType type) {
  Tree tree;
  if (open_tree(place.memory, tree) != Fault::none) return 0;
  if (type == VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_BOTTOM_LEVEL_POINTERS_KHR)
    return handle_count_of(tree);
  return type == VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR ? serialised_bytes_of(tree)
                                                                             : tree.size_bytes();
}

}  // namespace tuff::ray
