project('vulkan-headers', version: '1.4.341', license: 'Apache-2.0')

root = meson.current_source_dir()
