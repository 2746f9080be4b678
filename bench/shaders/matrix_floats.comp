#version 450
#extension GL_GOOGLE_include_directive : require
#define FACTOR float
#include "matrix_cooperative.glsl"
