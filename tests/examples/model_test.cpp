#include "examples/demo/model/model.h"

#include <cmath>
#include <cstdio>
#include <memory>
#include <string>

#include "tests/support/catch.h"

namespace {

// One triangle, (0, 0, 0), (1, 0, 0), (0, 1, 0), counter-clockwise from +z, and the indices 0, 1, 2, 7.
constexpr const char* triangle_gltf = R"({
  "asset": {"version": "2.0"},
  "scenes": [{"nodes": [0]}],
  "nodes": [{"children": [1]}, {"mesh": 0}],
  "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1, "material": 0}]}],
  "materials": [{"alphaMode": "MASK", "pbrMetallicRoughness": {"baseColorFactor": [1, 0.5, 0.25, 1]}}],
  "accessors": [{"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 3},
                {"bufferView": 1, "componentType": 5121, "count": 3, "type": "SCALAR"}],
  "bufferViews": [{"buffer": 0, "byteLength": 36}, {"buffer": 0, "byteOffset": 36, "byteLength": 4}],
  "buffers": [{"byteLength": 40,
               "uri": "data:application/octet-stream;base64,AAAAAAAAAAAAAAAAAACAPwAAAAAAAAAAAAAAAAAAgD8AAAAAAAECBw=="}]
})";

std::string edited(std::string text, const std::string& before, const std::string& after) {
  return text.replace(text.find(before), before.size(), after);
}

demo::Scene load_text(const std::string& text) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::tmpfile(), std::fclose);
  std::fwrite(text.data(), 1, text.size(), file.get());
  std::fflush(file.get());
  return demo::load_model("/proc/self/fd/" + std::to_string(fileno(file.get())), 1, 4096);
}

std::string error_for(const std::string& text) {
  try {
    load_text(text);
  } catch (const std::runtime_error& error) {
    return error.what();
  }
  return "no error";
}

glm::vec3 corner_of(const demo::Scene& scene, size_t corner) { return scene.vertices[scene.indices[corner]].position; }

bool points_along(glm::vec3 vector, glm::vec3 direction) {
  return glm::distance(glm::normalize(vector), glm::normalize(direction)) < 1e-5F;
}

}  // namespace

TEST_CASE("a node scales, then rotates, inside its parent's transform", "[examples]") {
  // A quarter turn about z takes the stretched (2, 0, 0) to (0, 2, 0). The parent then triples x.
  const demo::Scene scene = load_text(edited(triangle_gltf, R"({"children": [1]}, {"mesh": 0})", R"(
      {"children": [1], "matrix": [3,0,0,0, 0,1,0,0, 0,0,1,0, 1e9,0,0,1]},
      {"mesh": 0, "scale": [2, 1, 1], "rotation": [0, 0, 0.70710678, 0.70710678]})"));
  CHECK(points_along(corner_of(scene, 1) - corner_of(scene, 0), {0, 1, 0}));
  CHECK(points_along(corner_of(scene, 2) - corner_of(scene, 1), {-3, -2, 0}));
}

TEST_CASE("a mirrored node keeps its front face", "[examples]") {
  const demo::Scene scene = load_text(edited(triangle_gltf, R"("mesh": 0)", R"("mesh": 0, "scale": [-1, 1, 1])"));
  const glm::vec3 origin = corner_of(scene, 0);
  CHECK(points_along(glm::cross(corner_of(scene, 1) - origin, corner_of(scene, 2) - origin), {0, 0, 1}));
  CHECK(points_along(scene.vertices[0].normal, {0, 0, 1}));
}

TEST_CASE("the camera sees the whole model, whatever its units", "[examples]") {
  const std::string scale = GENERATE("[1e-6, 1e-6, 1]", "[1e6, 1, 1]", "[1, 1e3, 1]");
  const demo::Scene scene = load_text(edited(triangle_gltf, R"("mesh": 0)", R"("mesh": 0, "scale": )" + scale));
  const glm::mat4 to_clip = gfx::perspective(scene.camera.vertical_degrees, 1, 0.5F, 100) *
                            glm::lookAt(scene.camera.eye, scene.camera.target, {0, 1, 0});
  float outermost = 0;
  for (size_t corner = 0; corner < 3; ++corner) {
    const glm::vec4 clip = to_clip * glm::vec4(corner_of(scene, corner), 1);
    outermost = glm::max(outermost, glm::max(std::abs(clip.x), std::abs(clip.y)) / clip.w);
  }
  CHECK(outermost > 0.5F);
  CHECK(outermost < 1);
}

TEST_CASE("a material keeps its factors and takes glTF's defaults", "[examples]") {
  const demo::Scene scene = load_text(triangle_gltf);
  const demo::Material& material = scene.materials[scene.meshes[0].material];
  CHECK(material.shading == demo::Shading::masked);
  CHECK(material.factors.base_color == glm::vec4(1, 0.5F, 0.25F, 1));
  CHECK(material.factors.alpha_cutoff == 0.5F);
  CHECK_FALSE(material.double_sided);
}

TEST_CASE("a broken model is refused with its cause", "[examples]") {
  struct Fault {
    const char* before;
    const char* after;
    const char* cause;
  };
  for (const Fault& fault : {
           Fault{R"("VEC3", "count": 3)", R"("VEC3", "count": 4)", "4 elements do not fit buffer view 0"},
           Fault{R"("count": 3, "type")", R"("count": 4, "type")", "an index outside its 3 vertices"},
           Fault{R"("byteLength": 36)", R"("byteLength": 44)", "past the end of its buffer"},
           Fault{R"({"mesh": 0})", R"({"mesh": 0, "children": [0]})", "node 0 is its own ancestor"},
           Fault{R"({"mesh": 0})", R"({"mesh": 5})", "mesh 5 is used, but the file has 1"},
           Fault{R"({"mesh": 0})", R"({"mesh": 0, "scale": [0, 0, 0]})", "size is zero"},
           Fault{R"("material": 0)", R"("mode": 0)", "no triangles"},
           Fault{R"("scenes")", R"("extensionsRequired": ["KHR_draco_mesh_compression"], "scenes")", "KHR_draco"},
           Fault{R"("2.0")", R"("1.0")", "version 1.0"},
           Fault{R"("scenes":)", R"("scenes")", "not valid glTF"},
       }) {
    const std::string error = error_for(edited(triangle_gltf, fault.before, fault.after));
    INFO(error);
    CHECK(error.find(fault.cause) != std::string::npos);
  }
}
