#version 450
#extension GL_GOOGLE_include_directive : require

#define ALL_LIGHTS LIGHTS_42(0)
#include "long.glsl"
