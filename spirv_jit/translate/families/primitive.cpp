// The instructions with which geometry, task and mesh shaders hand on their work.
#include "spirv_jit/translate/families/families.h"
#include "spirv_jit/translate/interface.h"
#include "spirv_jit/translate/shared_slots.h"

namespace tuff::spirv_jit::translate {
namespace {

void require_stage(const Context& context, base::Stage stage) {
  if (context.info.stage != stage) refuse("only a %s shader may use it", name_of(stage));
}

uint32_t stream_of(Context& context, const Instruction& instruction) {
  require_stage(context, base::Stage::geometry);
  const uint64_t stream = instruction.size() == 0 ? 0 : context.constant(instruction[0]);
  if (stream >= base::max_streams) refuse("there are only %u streams", base::max_streams);
  return stream;
}

}  // namespace

bool translate_primitive(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  switch (instruction.code) {
    case OpEmitVertex:
    case OpEmitStreamVertex:
      context.interface->store_outputs();
      context.make(Op::emit_vertex, Type::none, {}, stream_of(context, instruction));
      return true;
    case OpEndPrimitive:
    case OpEndStreamPrimitive:
      context.make(Op::end_primitive, Type::none, {}, stream_of(context, instruction));
      return true;
    case OpSetMeshOutputsEXT:
      require_stage(context, base::Stage::mesh);
      store_counts(context, offsetof(base::MeshSlots, counts),
                   {context.scalar(instruction[0]), context.scalar(instruction[1])});
      return true;
    case OpEmitMeshTasksEXT:
      require_stage(context, base::Stage::task);
      store_counts(context, 0,
                   {context.scalar(instruction[0]), context.scalar(instruction[1]), context.scalar(instruction[2])});
      return true;
    default: return false;
  }
}

}  // namespace tuff::spirv_jit::translate
