// A program may call Vulkan from its own static destructors, or exit while a shader compiles. The static objects of
// LLVM and of the C++ library must outlive both, so the driver's link sends their registration here. The driver is
// never unloaded, so they would only have run when the process ends.

// NOLINTNEXTLINE(bugprone-reserved-identifier, readability-identifier-naming): the linker's name for it.
extern "C" int __wrap___cxa_atexit(void (* /*destructor*/)(void*), void* /*object*/, void* /*library*/) { return 0; }
