# Always built, so that they keep compiling and are linted. Only -Dfuzzers=true links them with libFuzzer.
foreach name : ['spirv', 'records']
  target = static_library(name + '_target', name + '_fuzzer.cpp', dependencies: shader_store_dep, include_directories: root_include)
  if get_option('fuzzers')
    executable(name + '_fuzzer', link_whole: target, link_args: '-fsanitize=fuzzer', dependencies: shader_store_dep)
  endif
endforeach
