// The limits of the optional stages, of coarse shading and of generated commands.
#pragma once

#include "icd/properties.h"

namespace tuff::icd {

void set_stage_limits(Properties& p);

}  // namespace tuff::icd
