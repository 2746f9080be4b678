# A program can call this one's `main`, and so draw inside its own process.
if get_option('examples')
  shared_module('triangle', triangle_sources, dependencies: gfx_dep, build_by_default: false)
endif
