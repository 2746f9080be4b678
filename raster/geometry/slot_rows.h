// The outputs of many vertices, wherever their stage left them: a row of words for each slot.
#pragma once

#include "base/abi/shader_abi.h"

namespace tuff::raster {

class SlotRows {
 public:
  template <class Row>
  SlotRows(const std::array<Row, base::slot::count>& rows)
      : words_(reinterpret_cast<const uint32_t*>(rows.data())), pitch_(sizeof(Row) / sizeof(uint32_t)) {}

  const uint32_t* operator[](uint32_t slot) const { return words_ + slot * pitch_; }

  [[nodiscard]] SlotRows from(uint32_t vertex) const {
    SlotRows rest = *this;
    rest.words_ += vertex;
    return rest;
  }

 private:
  const uint32_t* words_;
  size_t pitch_;
};

}  // namespace tuff::raster
