#version 450
#extension GL_GOOGLE_include_directive : require

#define LIGHTS_210(n) LIGHTS_42(n) LIGHTS_42(n + 42) LIGHTS_42(n + 84) LIGHTS_42(n + 126) LIGHTS_42(n + 168)
#define ALL_LIGHTS LIGHTS_210(0) LIGHTS_210(210)
#include "long.glsl"
