// One of a launch's shader binding tables. A shader may have written any bytes there, and may ask for any record.
#pragma once

#include "ray/faults.h"
#include "ray/pipeline/pipeline.h"

namespace tuff::ray {

class BindingTable {
 public:
  struct Record {
    Group group;
    uint64_t data_address = 0;
    Fault fault = Fault::none;
  };

  // `stage` is that of its groups' main shaders.
  BindingTable(const Pipeline& pipeline, const base::AddressEntry* addresses, base::Stage stage, uint64_t address,
               uint64_t size_bytes, uint64_t stride_bytes);

  [[nodiscard]] Record read(uint32_t index) const;

 private:
  const Pipeline& pipeline_;
  base::Stage stage_;
  uint64_t address_;
  uint64_t stride_bytes_;
  uint64_t size_bytes_;
  base::AddressEntry memory_;
};

}  // namespace tuff::ray
