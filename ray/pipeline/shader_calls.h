// What the shader call instructions do: they find each lane's shaders in the binding tables, and have them run.
#pragma once

#include "ray/pipeline/binding_table.h"
#include "ray/pipeline/scheduler.h"

namespace tuff::ray {

struct Tables {
  Tables(const Launch& launch, const base::DeviceTables& tables);

  BindingTable hit, miss, callable;
};

// These are base::RayFunctions.
void trace_ray(const base::Invocation* invocation, base::RayCall* call);
void execute_callable(const base::Invocation* invocation, base::RayCall* call);
void report_intersection(const base::Invocation* invocation, base::RayCall* call);

}  // namespace tuff::ray
