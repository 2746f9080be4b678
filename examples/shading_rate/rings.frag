#version 450

layout(location = 0) out vec4 pixel;

void main() {
  float radius = length(mod(gl_FragCoord.xy, 256) - 128);
  pixel = vec4(0.5 + 0.5 * cos(radius * radius / 400 + vec3(0, 0.8, 1.6)), 1);
}
