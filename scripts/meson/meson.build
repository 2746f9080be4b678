# Finds what the build depends on.

tools_root = run_command('sh', '-c', 'echo "${XDG_CACHE_HOME:-$HOME/.cache}/tuff-build"', check: true).stdout().strip()

vulkan_headers_dep = declare_dependency(compile_args: ['-isystem', tools_root / 'headers/include', '-DVK_NO_PROTOTYPES'])
spirv_headers_dep = declare_dependency(compile_args: ['-isystem', tools_root / 'headers/include'])
vk_xml = tools_root / 'headers/share/vulkan/registry/vk.xml'
spirv_grammar_dir = tools_root / 'headers/include/spirv/unified1'

glslang = find_program(tools_root / 'tools/bin/glslangValidator', 'glslangValidator')
spirv_opt = find_program(tools_root / 'tools/bin/spirv-opt', 'spirv-opt')
spirv_as = find_program(tools_root / 'tools/bin/spirv-as', 'spirv-as')

threads_dep = dependency('threads')
dl_dep = cpp.find_library('dl', required: false)
tbb_dep = dependency('tbb', include_type: 'system')
