# Finds what several folders depend on. A library that one folder uses is looked up in that folder.

# Where scripts/setup puts conda-forge's packages when the system's are too old.
tools_root = run_command('sh', '-c', 'echo "${XDG_CACHE_HOME:-$HOME/.cache}/tuff-build"', check: true).stdout().strip()
headers_prefix = tools_root / 'headers'

# The two header sets come from one place: the system, else conda-forge, else the pinned wraps.
system_prefix = ''
foreach prefix : ['/usr', '/usr/local']
  if run_command('sh', files('has_new_headers.sh'), prefix, check: false).returncode() == 0
    system_prefix = prefix
  endif
endforeach

if system_prefix != ''
  vulkan_include_args = []
  spirv_include_args = []
  vk_xml = system_prefix / 'share/vulkan/registry/vk.xml'
  spirv_grammar_dir = system_prefix / 'include/spirv/unified1'
elif run_command('sh', files('has_new_headers.sh'), headers_prefix, check: false).returncode() == 0
  vulkan_include_args = ['-isystem', headers_prefix / 'include']
  spirv_include_args = vulkan_include_args
  vk_xml = headers_prefix / 'share/vulkan/registry/vk.xml'
  spirv_grammar_dir = headers_prefix / 'include/spirv/unified1'
else
  vulkan_wrap = subproject('vulkan-headers', required: false)
  spirv_wrap = subproject('spirv-headers', required: false)
  if not vulkan_wrap.found() or not spirv_wrap.found()
    error(
      'Vulkan-Headers 1.4.341 or later and SPIRV-Headers are not installed, and Git could not fetch them.',
      'Install both under /usr/local, or put micromamba, mamba or conda on the PATH and run scripts/setup.',
    )
  endif
  vulkan_include_args = ['-isystem', vulkan_wrap.get_variable('root') / 'include']
  spirv_include_args = ['-isystem', spirv_wrap.get_variable('root') / 'include']
  vk_xml = vulkan_wrap.get_variable('root') / 'registry/vk.xml'
  spirv_grammar_dir = spirv_wrap.get_variable('root') / 'include/spirv/unified1'
endif
vulkan_headers_dep = declare_dependency(compile_args: vulkan_include_args + ['-DVK_NO_PROTOTYPES'])
spirv_headers_dep = declare_dependency(compile_args: spirv_include_args)

# The driver itself needs no shader tools. Their prefix exists only where the system's are too old, so it comes first.
tools_prefix = tools_root / 'tools'
glslang = find_program(tools_prefix / 'bin/glslangValidator', 'glslangValidator', required: false)
spirv_opt = find_program(tools_prefix / 'bin/spirv-opt', 'spirv-opt', required: false)
spirv_as = find_program(tools_prefix / 'bin/spirv-as', 'spirv-as', required: false)
needs_shader_tools = get_option('tests') or get_option('examples') or get_option('command')
if needs_shader_tools and not (glslang.found() and spirv_opt.found() and spirv_as.found())
  error(
    'All but the driver needs glslang and SPIRV-Tools. Run scripts/setup, install them (Debian: glslang-tools',
    'spirv-tools), or configure with -Dtests=false -Dexamples=false -Dcommand=false.',
  )
endif

threads_dep = dependency('threads')
dl_dep = cpp.find_library('dl', required: false)
tbb_dep = dependency('tbb', include_type: 'system', not_found_message: 'Install oneTBB (Debian: libtbb-dev).')
