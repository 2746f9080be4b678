if not cpp.has_header('CLI/CLI.hpp')
  error('The tuff command needs CLI/CLI.hpp: install libcli11-dev, or configure with -Dcommand=false.')
endif

configure_file(
  input: '../icd/installed_manifest.json.in',
  output: 'tuff_icd.json',
  configuration: {'library': '../libvulkan_tuff.so'},
)
to_manifest = run_command(relative_path, manifest_folder, prefix / get_option('bindir'), check: true).stdout().strip()

tuff_command = executable(
  'tuff',
  files('cache.cpp', 'doctor.cpp', 'findings.cpp', 'main.cpp', 'manifest.cpp', 'reference.cpp', 'run.cpp', 'shader.cpp'),
  embed_glsl.process('../examples/triangle/triangle.vert', extra_args: 'triangle_vert'),
  embed_glsl.process('../examples/triangle/triangle.frag', extra_args: 'triangle_frag'),
  cpp_args: ['-DTUFF_VERSION="@0@"'.format(meson.project_version()), '-DTUFF_MANIFEST_FOLDER="@0@"'.format(to_manifest)],
  link_args: ['-Wl,--gc-sections'],
  dependencies: [gfx_dep, shader_store_dep],
  override_options: ['optimization=0'],  # The work is done in the libraries.
  install: true,
)

foreach name, place : {'manual': ['tuff.1', get_option('mandir') / 'man1'],
                       'completion': ['tuff.bash', get_option('datadir') / 'bash-completion/completions']}
  custom_target(name, output: place[0], command: [tuff_command, name], capture: true, install: true, install_dir: place[1])
endforeach
install_data('valgrind.supp', install_dir: get_option('datadir') / 'tuff')
