icd_sources += files(
  'event.cpp',
  'fence.cpp',
  'payload.cpp',
  'semaphore.cpp',
  'sharing.cpp',
)
