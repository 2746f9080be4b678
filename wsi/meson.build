# Headers only: the libraries are loaded at run time, if a program asks for such a window.
foreach header, package : {'X11/Xlib.h': 'libx11-dev', 'wayland-client.h': 'libwayland-dev'}
  if not cpp.has_header(header)
    error('Tuff needs @0@ (Debian: @1@).'.format(header, package))
  endif
endforeach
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
