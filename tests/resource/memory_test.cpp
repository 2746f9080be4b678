#include "resource/memory.h"

#include <algorithm>
#include <map>
#include <optional>
#include <random>

#include "resource/object_table.h"
#include "tests/support/catch.h"

namespace tuff::resource {

TEST_CASE("storage is aligned and zeroed, and so is its tail", "[resource]") {
  const uint64_t size_bytes = GENERATE(0, 1, 65535, 65536, (2 << 20) - 1, 2 << 20, (4 << 20) + 1);
  std::fill_n(Storage(size_bytes).data(), size_bytes, std::byte{0xFF});  // The next one may get the same memory.
  const Storage storage(size_bytes);
  CHECK(reinterpret_cast<uintptr_t>(storage.data()) % memory_alignment_bytes == 0);
  const std::byte* start = storage.data();
  CHECK(std::all_of(start, start + size_bytes + storage_tail_bytes, [](std::byte b) { return b == std::byte{}; }));
}

TEST_CASE("a heap refuses what would pass its size, and takes freed memory back", "[resource]") {
  Heap heap(1000);
  auto first = heap.allocate(600);
  REQUIRE(first);
  for (const uint64_t size_bytes : {uint64_t{401}, UINT64_MAX}) {
    const auto refused = heap.allocate(size_bytes);
    REQUIRE(!refused);
    CHECK(refused.error().kind == base::ErrorKind::out_of_device_memory);
  }
  CHECK(heap.used_bytes() == 600);
  first->reset();
  CHECK(heap.allocate(1000));
}

TEST_CASE("an address leads to its allocation's bytes, and nowhere outside it or after it is freed", "[resource]") {
  Heap heap(1000);
  std::unique_ptr<Memory> memory = std::move(*heap.allocate(100));
  const uint64_t address = memory->address();
  CHECK(heap.addresses().resolve(address + 99).base == memory->data() + 99);
  CHECK(heap.addresses().resolve(address + 40).size_bytes == 60);
  for (const uint64_t outside : {uint64_t{0}, address - 1, address + 100, UINT64_MAX}) {
    CHECK(heap.addresses().resolve(outside).size_bytes == 0);
  }
  memory.reset();
  CHECK(heap.addresses().resolve(address).size_bytes == 0);
}

TEST_CASE("a captured address can be had again, whatever the replay allocates first", "[resource]") {
  const uint64_t captured = (*Heap(1000).allocate(8, {.replayable = true}))->address();
  Heap heap(1000);
  const auto ordinary = heap.allocate(8);
  const auto replayed = heap.allocate(8, {.replayable = true, .address = captured});
  REQUIRE(replayed);
  CHECK((*replayed)->address() == captured);
  CHECK((*heap.allocate(8, {.replayable = true}))->address() != captured);

  const uint64_t unavailable = GENERATE_COPY(as<uint64_t>{}, captured, captured + 64, uint64_t{1} << 63);
  const auto refused = heap.allocate(8, {.replayable = true, .address = unavailable});
  REQUIRE(!refused);
  CHECK(refused.error().kind == base::ErrorKind::invalid_input);
  CHECK(heap.used_bytes() == 16);
}

TEST_CASE("each allocation takes the free slot nearest to its end of the table", "[resource]") {
  std::mt19937 random(7);
  AddressTable table;
  std::byte memory{};
  std::map<uint64_t, uint64_t> addresses_by_slot;
  for (int step = 0; step < 1000; ++step) {
    if (!addresses_by_slot.empty() && random() % 5 < 2) {
      const auto victim = std::next(addresses_by_slot.begin(), random() % addresses_by_slot.size());
      table.erase(victim->second);
      addresses_by_slot.erase(victim);
      continue;
    }
    const bool replayable = random() % 2 == 0;
    uint64_t expected = replayable ? base::address_slot_count - 1 : 1;
    while (addresses_by_slot.contains(expected)) expected += replayable ? -1 : 1;
    addresses_by_slot[expected] = *table.insert({&memory, 1}, {.replayable = replayable});
    REQUIRE(addresses_by_slot[expected] == expected << base::address_offset_bits);
  }
}

TEST_CASE("tiny allocations use up the heap before the addresses", "[resource]") {
  const uint64_t heap_bytes = GENERATE(uint64_t{1} << 30, (uint64_t{1} << 40) + 12345);
  Heap heap(heap_bytes);
  const auto memory = heap.allocate(1);
  REQUIRE(memory);
  CHECK(heap_bytes / heap.used_bytes() < base::address_slot_count);
}

TEST_CASE("a full address table gives an error, and recovers", "[resource]") {
  AddressTable table;
  std::byte memory{};
  uint32_t count = 0;
  while (table.insert({&memory, 1})) ++count;
  CHECK(count == base::address_slot_count - 1);
  const uint64_t middle = uint64_t{1000} << base::address_offset_bits;
  table.erase(middle);
  CHECK(*table.insert({&memory, 1}, {.replayable = true}) == middle);
}

TEST_CASE("a table entry is never index 0, and is null once its object is gone", "[resource]") {
  ObjectTable table;
  const int object = 0;
  std::optional<ObjectTable::Entry> first(std::in_place, table, &object);
  const ObjectTable::Entry second(table, &table);
  const uint32_t index = first->index();
  CHECK(table.entries()[0] == nullptr);
  CHECK(table.entries()[index] == &object);
  first.reset();
  CHECK(table.entries()[index] == nullptr);
  CHECK(table.entries()[second.index()] == &table);
  CHECK(ObjectTable::Entry(table, &object).index() == index);
}

}  // namespace tuff::resource
