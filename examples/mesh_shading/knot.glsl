// A tube along a trefoil knot, cut into meshlets of 7 x 7 squares.
const uint side = 8;
const uvec2 meshlets = uvec2(96, 4);  // Along the tube, and around it.

struct Payload {
  uint meshlet[32];
};

// `uv` runs from 0 to 1 along the tube and around it.
void surface(vec2 uv, out vec3 position, out vec3 normal) {
  float t = 6.2831853 * uv.x;
  float around = 6.2831853 * uv.y;
  vec3 centre = vec3(sin(t) + 2 * sin(2 * t), cos(t) - 2 * cos(2 * t), -sin(3 * t));
  vec3 along = normalize(vec3(cos(t) + 4 * cos(2 * t), 4 * sin(2 * t) - sin(t), -3 * cos(3 * t)));
  vec3 sideways = normalize(cross(along, vec3(0, 0, 1)));
  normal = cos(around) * sideways + sin(around) * cross(along, sideways);
  position = centre + 0.5 * normal;
}

vec2 place_in(uint meshlet, vec2 within) { return (vec2(meshlet / meshlets.y, meshlet % meshlets.y) + within) / meshlets; }
