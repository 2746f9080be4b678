// One of glTF's metallic-roughness materials, as a viewer's uniforms describe it.
layout(set = 1, binding = 0) uniform sampler2D base_color_map;
layout(set = 1, binding = 1) uniform sampler2D normal_map;
layout(set = 1, binding = 2) uniform sampler2D occlusion_roughness_metal_map;
layout(set = 1, binding = 3) uniform Material {
  vec4 base_color_factor;
  float metallic_factor;
  float roughness_factor;
  float alpha_cutoff;
  bool has_detail_maps;
};
