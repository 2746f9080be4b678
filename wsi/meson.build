# Headers only: the libraries are loaded at run time, if a program asks for such a window.
if not cpp.has_header('wayland-client.h')
  error('Tuff needs wayland-client.h (Debian: libwayland-dev).')
endif
xcb_headers_dep = dependency(
  'xcb-shm',
  include_type: 'system',
  not_found_message: 'Install the headers of XCB and its MIT-SHM extension (Debian: libxcb-shm0-dev).',
).partial_dependency(compile_args: true, includes: true)

wsi_lib = static_library(
  'wsi',
  files(
    'headless.cpp',
    'swapchain.cpp',
    'wayland/connection.cpp',
    'wayland/window.cpp',
    'xcb/frame.cpp',
    'xcb/library.cpp',
    'xcb/window.cpp',
  ),
  dependencies: [resource_dep, texel_dep, xcb_headers_dep, dl_dep],
  include_directories: root_include,
  gnu_symbol_visibility: 'inlineshidden',
)
wsi_dep = declare_dependency(link_with: wsi_lib, dependencies: [resource_dep, texel_dep, xcb_headers_dep])
