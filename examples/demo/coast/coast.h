// The demo's own scene: a causeway and sea stacks of volcanic columns at sunset, with a smoking volcano behind.
#pragma once

#include "examples/demo/scene.h"

namespace demo {

Scene generate_coast();

}  // namespace demo
