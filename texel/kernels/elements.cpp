#include "texel/kernels/elements.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

Elements load_row(uint32_t element_bytes, const std::byte* row) {
  if (element_bytes == 4) return {load<uint32_t>(row), 0U, 0U, 0U};
  return load_elements(element_bytes, [&](int lane) { return row + lane * element_bytes; });
}

void store_row(uint32_t element_bytes, const Elements& elements, uint32_t count, std::byte* row) {
  if (count >= 16 && element_bytes == 4) return store(row, elements[0]);
  if (count >= 16 && element_bytes == 16) return store_records(elements, [&](int lane) { return row + lane * 16; });
  if (count >= 16 && element_bytes == 8) {
    store_quads(shuffle_quads<0, 4, 1, 5>(elements[0], elements[1]), row, row + 32, row + 64, row + 96);
    store_quads(shuffle_quads<2, 6, 3, 7>(elements[0], elements[1]), row + 16, row + 48, row + 80, row + 112);
    return;
  }
  const uint32_t lanes = count >= 16 ? all_lanes : (1U << count) - 1;
  store_elements(element_bytes, elements, lanes, [&](int lane) { return row + lane * element_bytes; });
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
