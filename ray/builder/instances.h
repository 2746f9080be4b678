// Turns the application's instances into the records of a top-level structure.
#pragma once

#include "ray/builder/geometry.h"

namespace tuff::ray {

// Gives the instance's box in the world, which is empty if it is inactive. `fault` is what is wrong with the structure
// that it names. Such an instance, like one of an empty structure, stays active as a point, since an update may change
// it.
Box place_instance(const VkAccelerationStructureInstanceKHR& instance, const AddressSpace& space,
                   base::InstanceRecord& record, Fault& fault);

}  // namespace tuff::ray
