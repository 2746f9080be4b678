icd_sources += files(
  'event.cpp',
  'fence.cpp',
  'query_pool.cpp',
  'queue.cpp',
  'semaphore.cpp',
)
