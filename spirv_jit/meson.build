# LLVM is linked statically, because a host process may carry another one. llvm-config's list of system libraries is
# left out: nothing that the compiler uses needs Z3 or libxml2.
llvm_config = find_program('llvm-config-19', 'llvm-config', version: '>=19.1', required: false)
if not llvm_config.found()
  error('Tuff needs LLVM 19 with its static libraries (Debian: llvm-19-dev).')
endif
llvm_version = run_command(llvm_config, '--version', check: true).stdout().strip()
llvm_headers_dep = declare_dependency(
  compile_args: ['-isystem', run_command(llvm_config, '--includedir', check: true).stdout().strip()],
)
llvm_archives = run_command(
  llvm_config,
  ['--link-static', '--libfiles', 'orcjit', 'nativecodegen'],
  check: true,
).stdout().split()

spirv_cross_deps = []
foreach part : ['c', 'glsl', 'hlsl', 'msl', 'cpp', 'reflect', 'core']
  spirv_cross_deps += cpp.find_library('spirv-cross-' + part, static: true, required: false)
endforeach
if not spirv_cross_deps[0].found()
  error('Tuff needs the static libraries of SPIRV-Cross (Debian: libspirv-cross-c-shared-dev).')
endif

# LLVM refers to these and Tuff never reaches them, so they are not worth loading in every process.
compression_deps = []
foreach name, package : {'z': 'zlib', 'zstd': 'libzstd'}
  archive = cpp.find_library(name, static: true, required: false)
  compression_deps += archive.found() ? archive : dependency(package)
endforeach

boost_stack_dep = cpp.find_library('boost_context', static: true, has_headers: 'boost/context/detail/fcontext.hpp')

build_id_source = custom_target(
  output: 'build_id.cpp',
  depfile: 'build_id.d',
  input: files(
    '../base/abi/binding_layout.h',
    '../base/abi/image_abi.h',
    '../base/abi/inspection.h',
    '../base/abi/program.h',
    '../base/abi/ray_abi.h',
    '../base/abi/shader_abi.h',
  ),
  command: [python, files('write_build_id.py'), '@OUTPUT@', '@DEPFILE@', llvm_version, '@INPUT@'],
)

spirv_jit_lib = static_library(
  'spirv_jit',
  build_id_source,
  files(
    'analyse/call_width.cpp',
    'analyse/interface.cpp',
    'analyse/loop_parts.cpp',
    'analyse/uniformity.cpp',
    'analyse/value_range.cpp',
    'backend/generate.cpp',
    'backend/code_generator.cpp',
    'backend/joined_conditions.cpp',
    'backend/rare_calls.cpp',
    'backend/shared_maxima.cpp',
    'backend/tabled_constants.cpp',
    'backend/tidy.cpp',
    'backend/workgroup_loop.cpp',
    'compile.cpp',
    'emit/access.cpp',
    'emit/arithmetic.cpp',
    'emit/atomic.cpp',
    'emit/calls.cpp',
    'emit/code.cpp',
    'emit/emit.cpp',
    'emit/functions.cpp',
    'emit/gather.cpp',
    'emit/lane_moves.cpp',
    'emit/lanes.cpp',
    'emit/load.cpp',
    'emit/locals.cpp',
    'emit/matrix_product.cpp',
    'emit/ray_call.cpp',
    'emit/store.cpp',
    'explain/explain.cpp',
    'explain/locate.cpp',
    'explain/survey.cpp',
    'explain/uniform_values.cpp',
    'ir/builder.cpp',
    'ir/effects.cpp',
    'ir/fold.cpp',
    'ir/function.cpp',
    'ir/fusing.cpp',
    'ir/memory_states.cpp',
    'ir/optimise.cpp',
    'ir/preamble.cpp',
    'ir/promote.cpp',
    'ir/simplify.cpp',
    'ir/slots.cpp',
    'ir/unroll.cpp',
    'ir/value.cpp',
    'maths/elementary.cpp',
    'maths/float_parts.cpp',
    'maths/half.cpp',
    'maths/integer.cpp',
    'maths/linear_algebra.cpp',
    'maths/towards_zero.cpp',
    'own_stack.cpp',
    'parse/module.cpp',
    'parse/resource_use.cpp',
    'refusal.cpp',
    'translate/built_ins.cpp',
    'translate/call_graph.cpp',
    'translate/checks.cpp',
    'translate/context.cpp',
    'translate/control_flow.cpp',
    'translate/data_type.cpp',
    'translate/descriptors.cpp',
    'translate/execution_modes.cpp',
    'translate/families/atomic.cpp',
    'translate/families/composite.cpp',
    'translate/families/constant.cpp',
    'translate/families/conversion.cpp',
    'translate/families/cooperative_matrix.cpp',
    'translate/families/families.cpp',
    'translate/families/float.cpp',
    'translate/families/fragment.cpp',
    'translate/families/glsl.cpp',
    'translate/families/image.cpp',
    'translate/families/integer.cpp',
    'translate/families/memory.cpp',
    'translate/families/pointer.cpp',
    'translate/families/primitive.cpp',
    'translate/families/ray_pipeline.cpp',
    'translate/families/ray_query.cpp',
    'translate/families/subgroup.cpp',
    'translate/float_controls.cpp',
    'translate/heaps.cpp',
    'translate/interface.cpp',
    'translate/matrix_grid.cpp',
    'translate/ray_interface.cpp',
    'translate/ray_rows.cpp',
    'translate/shared_slots.cpp',
    'translate/subroutines.cpp',
    'translate/switch_cases.cpp',
    'translate/taint_sinks.cpp',
    'translate/taints.cpp',
    'translate/translate.cpp',
    'translate/variables.cpp',
  ),
  dependencies: [base_dep, llvm_headers_dep, spirv_headers_dep],
  include_directories: root_include,
  gnu_symbol_visibility: 'inlineshidden',
)
spirv_jit_dep = declare_dependency(
  link_with: spirv_jit_lib,
  link_args: llvm_archives + ['-Wl,--gc-sections'],
  dependencies: [base_dep, boost_stack_dep, spirv_cross_deps, dl_dep, compression_deps],
)
