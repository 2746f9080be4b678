icd_sources += files(
  'event.cpp',
  'fence.cpp',
  'semaphore.cpp',
)
