project('spirv-headers', version: '1.4.350', license: 'MIT')

root = meson.current_source_dir()
