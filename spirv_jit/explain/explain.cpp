#include "spirv_jit/explain/explain.h"

#include <spirv_cross/spirv_cross_c.h>

#include <array>
#include <memory>

#include "base/diagnostics/log.h"
#include "spirv_jit/execution_model.h"

namespace tuff::spirv_jit {
namespace {

struct ResourceKind {
  spvc_resource_type type;
  const char* name;
};

constexpr std::array<ResourceKind, 10> resource_kinds = {{
    {SPVC_RESOURCE_TYPE_STAGE_INPUT, "input"},
    {SPVC_RESOURCE_TYPE_STAGE_OUTPUT, "output"},
    {SPVC_RESOURCE_TYPE_PUSH_CONSTANT, "push constants"},
    {SPVC_RESOURCE_TYPE_UNIFORM_BUFFER, "uniform buffer"},
    {SPVC_RESOURCE_TYPE_STORAGE_BUFFER, "storage buffer"},
    {SPVC_RESOURCE_TYPE_SAMPLED_IMAGE, "combined image sampler"},
    {SPVC_RESOURCE_TYPE_SEPARATE_IMAGE, "sampled image"},
    {SPVC_RESOURCE_TYPE_SEPARATE_SAMPLERS, "sampler"},
    {SPVC_RESOURCE_TYPE_STORAGE_IMAGE, "storage image"},
    {SPVC_RESOURCE_TYPE_SUBPASS_INPUT, "input attachment"},
}};

std::string describe_resource(spvc_compiler compiler, const char* kind, const spvc_reflected_resource& resource) {
  std::string line = base::format_text("%s \"%s\"", kind, base::printable(resource.name).c_str());
  for (const auto& [decoration, name] :
       {std::pair{SpvDecorationLocation, "location"}, std::pair{SpvDecorationDescriptorSet, "set"},
        std::pair{SpvDecorationBinding, "binding"}}) {
    if (spvc_compiler_has_decoration(compiler, resource.id, decoration) == SPVC_FALSE) continue;
    line += base::format_text(", %s %u", name, spvc_compiler_get_decoration(compiler, resource.id, decoration));
  }
  return line + "\n";
}

bool append_interface(spvc_compiler compiler, std::string& text) {
  spvc_resources resources = nullptr;
  if (spvc_compiler_create_shader_resources(compiler, &resources) != SPVC_SUCCESS) return false;
  for (const ResourceKind& kind : resource_kinds) {
    const spvc_reflected_resource* list = nullptr;
    size_t count = 0;
    if (spvc_resources_get_resource_list_for_type(resources, kind.type, &list, &count) != SPVC_SUCCESS) return false;
    for (size_t index = 0; index < count; ++index) text += describe_resource(compiler, kind.name, list[index]);
  }
  return true;
}

bool append_glsl(spvc_compiler compiler, std::string& text) {
  spvc_compiler_options options = nullptr;
  if (spvc_compiler_create_compiler_options(compiler, &options) != SPVC_SUCCESS) return false;
  spvc_compiler_options_set_bool(options, SPVC_COMPILER_OPTION_GLSL_VULKAN_SEMANTICS, SPVC_TRUE);
  spvc_compiler_install_compiler_options(compiler, options);
  const char* source = nullptr;
  if (spvc_compiler_compile(compiler, &source) != SPVC_SUCCESS) return false;
  text += source;
  return true;
}

}  // namespace

std::string explain(const Request& request) {
  spvc_context context = nullptr;
  if (spvc_context_create(&context) != SPVC_SUCCESS) throw std::bad_alloc();
  const std::unique_ptr<spvc_context_s, void (*)(spvc_context)> owner(context, spvc_context_destroy);

  spvc_parsed_ir module = nullptr;
  spvc_compiler compiler = nullptr;
  const std::string entry_point(request.entry_point);
  std::string text;
  const bool succeeded =
      spvc_context_parse_spirv(context, request.spirv.data(), request.spirv.size(), &module) == SPVC_SUCCESS &&
      spvc_context_create_compiler(context, SPVC_BACKEND_GLSL, module, SPVC_CAPTURE_MODE_TAKE_OWNERSHIP, &compiler) ==
          SPVC_SUCCESS &&
      spvc_compiler_set_entry_point(compiler, entry_point.c_str(),
                                    static_cast<SpvExecutionModel>(execution_model(request.stage))) == SPVC_SUCCESS &&
      append_interface(compiler, text) && append_glsl(compiler, text);
  if (!succeeded)
    text += base::format_text("SPIRV-Cross cannot show more: %s\n", spvc_context_get_last_error_string(context));
  return text;
}

}  // namespace tuff::spirv_jit
