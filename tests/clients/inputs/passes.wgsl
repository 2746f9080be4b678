// A render pass that colours each pixel by its place, and a compute pass that sums the squares in each workgroup.
@vertex fn cover(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
  return vec4f(f32(index & 1) * 4 - 1, f32(index >> 1) * 4 - 1, 0, 1);
}

@fragment fn paint(@builtin(position) place: vec4f) -> @location(0) vec4f {
  return vec4f(floor(place.xy) / 255, 0.2, 1);
}

@group(0) @binding(0) var<storage, read_write> sums: array<u32>;
var<workgroup> sum: atomic<u32>;

@compute @workgroup_size(64) fn add(@builtin(global_invocation_id) id: vec3u, @builtin(workgroup_id) group: vec3u) {
  if (id.x % 64 == 0) { atomicStore(&sum, 0); }
  workgroupBarrier();
  atomicAdd(&sum, id.x * id.x);
  workgroupBarrier();
  sums[group.x] = atomicLoad(&sum);
}
