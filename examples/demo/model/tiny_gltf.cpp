// Debian's shared tinygltf would bring in the system's C++ runtime, so the library is compiled into the program.
#define TINYGLTF_IMPLEMENTATION
#include <tiny_gltf.h>
