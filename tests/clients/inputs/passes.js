// Runs the shaders of passes.wgsl on any WebGPU, and gives the results as JSON.
async function runPasses(gpu, code) {
  const adapter = await gpu.requestAdapter();
  const device = await adapter.requestDevice();
  const module = device.createShaderModule({code});
  const format = "rgba8unorm";
  const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC;
  const texture = device.createTexture({size: [64, 64], format, usage});
  const sums = device.createBuffer({size: 16, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC});
  const pixelBytes = 64 * 64 * 4;
  const results = device.createBuffer({size: pixelBytes + 16, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST});

  const encoder = device.createCommandEncoder();
  const render = encoder.beginRenderPass({
    colorAttachments: [{view: texture.createView(), loadOp: "clear", storeOp: "store"}],
  });
  render.setPipeline(
      device.createRenderPipeline({layout: "auto", vertex: {module}, fragment: {module, targets: [{format}]}}));
  render.draw(3);
  render.end();
  const pipeline = device.createComputePipeline({layout: "auto", compute: {module}});
  const compute = encoder.beginComputePass();
  compute.setPipeline(pipeline);
  const entries = [{binding: 0, resource: {buffer: sums}}];
  compute.setBindGroup(0, device.createBindGroup({layout: pipeline.getBindGroupLayout(0), entries}));
  compute.dispatchWorkgroups(4);
  compute.end();
  encoder.copyTextureToBuffer({texture}, {buffer: results, bytesPerRow: 256}, [64, 64]);
  encoder.copyBufferToBuffer(sums, 0, results, pixelBytes, 16);
  device.queue.submit([encoder.finish()]);

  await results.mapAsync(GPUMapMode.READ);
  const bytes = results.getMappedRange();
  return JSON.stringify({
    pixels: [...new Uint8Array(bytes, 0, pixelBytes)],
    sums: [...new Uint32Array(bytes, pixelBytes)],
  });
}
