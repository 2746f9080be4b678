// Sampling on random state: against the specification, against the general path, and one quad against another.
#include <cmath>
#include <set>

#include "tests/support/catch.h"
#include "tests/texel/random_state.h"
#include "tests/texel/reference/reference.h"

namespace tuff::texel::test {
namespace {

constexpr int calls_per_image = 12;

// Every format comes in turn, and the shapes that have direct paths come most often.
struct Scene {
  explicit Scene(uint32_t seed)
      : random(seed),
        dim(std::array{ImageDim::d1, ImageDim::d2, ImageDim::d2, ImageDim::d2, ImageDim::d3,
                       ImageDim::cube}[random.below(6)]),
        arrayed(dim != ImageDim::d3 && random.one_in(3)),
        image(random.image(choose_format(seed), dim, arrayed), random.guard()),
        format(*image.image.surface(color, 0).format),
        allows_nan(random.one_in(2)) {
    random.fill(image, allows_nan);
  }

  // The commonest formats are few among all, so they get every third seed.
  static VkFormat choose_format(uint32_t seed) {
    constexpr std::array common{
        VK_FORMAT_R8G8B8A8_UNORM,    VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_D16_UNORM,
        VK_FORMAT_D24_UNORM_S8_UINT, VK_FORMAT_D32_SFLOAT,    VK_FORMAT_R32G32B32A32_SFLOAT};
    if (seed % 3 == 0) return common[seed / 3 % common.size()];
    return sampled_formats()[(seed - seed / 3) % sampled_formats().size()];
  }

  // A minimum or a maximum with NaN is not defined.
  SamplerState sampler() {
    SamplerState state = random.sampler(format);
    if (allows_nan && format.numeric >= Numeric::ufloat) state.reduction = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
    return state;
  }

  ViewDescription view() {
    ViewDescription description = random.view(image, dim);
    if (random.one_in(8))
      description.min_lod = static_cast<float>(random.below(4 * image.image.description().levels - 3)) / 4;
    return description;
  }

  // Coordinates are multiples of 1 / 1024, so that floats lose nothing on the way to a texel. Most calls lie close
  // together, as a block of pixels does, because one lane can take its whole call off a fast path.
  void place_lanes(ImageCall& call) {
    const int32_t reach = std::array{0, 8, 32, 64, 400, 2500}[random.below(6)];
    for (size_t axis = 0; axis < 4; ++axis) {
      const int32_t periods = random.one_in(6) && dim != ImageDim::cube ? random.between(-8000, 8000) : 0;
      const int32_t centre = random.one_in(3) ? 32 * random.between(-32, 64) : random.between(0, 1024);
      const std::array steps{random.between(-reach, reach), random.between(-reach, reach)};
      for (int32_t lane = 0; lane < 16; ++lane) {
        const int32_t place =
            centre + steps[0] * (lane % 2 + lane / 4 % 2 * 2) + steps[1] * (lane / 2 % 2 + lane / 8 * 2);
        call.coordinate[axis].lane[lane] = bits_of(static_cast<float>(periods) + static_cast<float>(place) / 1024);
      }
    }
    for (uint32_t lane = 0; lane < 16 && dim == ImageDim::cube; ++lane) aim_at_cube(call, lane);
  }

  void aim_at_cube(ImageCall& call, uint32_t lane) {
    if (lane == 0 || random.one_in(40)) face = random.below(6);
    for (size_t axis = 0; axis < 3; ++axis) {
      uint32_t& word = call.coordinate[axis].lane[lane];
      const float within = std::fmin(std::fmax(4 * std::bit_cast<float>(word) - 2, -2.0F), 2.0F);
      word = bits_of(axis != face / 2 ? within : face % 2 == 0 ? 2 : -2);
    }
  }

  ImageCall call(LodMode lod_mode) {
    ImageCall made{.options = {.dim = dim,
                               .lod_mode = lod_mode,
                               .wants_integers = static_cast<uint8_t>(format.is_integer() ? 1 : 0),
                               .arrayed = arrayed,
                               .has_reference = format.aspects == VK_IMAGE_ASPECT_DEPTH_BIT && !random.one_in(3),
                               .has_offset = dim != ImageDim::cube && random.one_in(4)},
                   .lanes = random.lanes()};
    if (!made.options.has_reference) made.options.gather_component = random.below(4);
    place_lanes(made);
    const uint32_t lanes_per_level = std::array{1, 4, 16, 16}[random.below(4)];
    const int32_t farthest = random.one_in(3) ? 31 : 1;
    for (uint32_t lane = 0; lane < 16; ++lane) {
      for (size_t axis = 0; axis < 3; ++axis) {
        made.offset[axis].lane[lane] = random.between(-farthest - 1, farthest);
        made.gradient_x[axis].lane[lane] = bits_of(static_cast<float>(random.between(-99, 99)) / 200);
        made.gradient_y[axis].lane[lane] = bits_of(static_cast<float>(random.between(-99, 99)) / 2000);
      }
      made.lod.lane[lane] = lane % lanes_per_level == 0 ? bits_of(static_cast<float>(random.between(-32, 128)) / 32)
                                                        : made.lod.lane[lane - 1];
      // The depth of a texel that is there, so that equality is met.
      made.reference.lane[lane] =
          bits_of(random.one_in(2) ? static_cast<float>(random.between(-2, 12)) / 10 : fetch(image, 0, 0)[0]);
      if (std::isnan(std::bit_cast<float>(made.reference.lane[lane]))) made.reference.lane[lane] = 0;
    }
    return made;
  }

  // A gather needs two axes and the first level.
  ImageOp choose_op(const ViewDescription& description) {
    const bool can_gather = (dim == ImageDim::d2 || dim == ImageDim::cube) && description.min_lod < 1;
    return can_gather && random.one_in(4) ? ImageOp::gather : ImageOp::sample;
  }

  // How far a filter of `squares` squares may be from the same sum in floats, for texels up to `largest`.
  [[nodiscard]] double margin(const ImageView& made, double largest, double squares) const {
    const WeighPath path = made.state().planes[0].weigh_path;
    if (path == WeighPath::four_bytes) return (1 + squares) / 0xFF00;
    if (path == WeighPath::four_srgb_bytes)
      return 2.3 / 8 / 255 + (2 + squares) / 0xFF00;  // The curve's slope is 2.3 at most.
    return format.is_integer() ? 0 : largest * (4 + squares) * 0x1p-23 + squares * 0x1p-148;
  }

  Random random;
  ImageDim dim;
  bool arrayed;
  TestImage image;
  const FormatInfo& format;
  bool allows_nan;
  uint32_t face = 0;
};

// Any kind of level of detail, with anisotropy.
struct AnySample {
  explicit AnySample(Scene& scene) : view(scene.view()), sampler(scene.sampler()), op(scene.choose_op(view)) {
    call = scene.call(op == ImageOp::gather ? LodMode::none : scene.random.any_of_first<LodMode>(5));
    if (scene.random.one_in(6)) {
      call.options.has_min_lod = true;
      call.min_lod.lane.fill(bits_of(static_cast<float>(scene.random.below(16)) / 8));
    }
    if (scene.random.one_in(3)) sampler.max_anisotropy = static_cast<float>(scene.random.between(2, 16));
  }

  [[nodiscard]] ImageCall run_on(const ImageView& made) const {
    ImageCall copy = call;
    run(op, made, sampler, copy);
    return copy;
  }

  ViewDescription view;
  SamplerState sampler;
  ImageOp op;
  ImageCall call;
};

// The first of `lanes` in which two calls' results are too far apart, or nothing.
std::string first_difference(const FormatInfo& format, const ImageCall& got, const ImageCall& expected, uint32_t lanes,
                             double margin) {
  for (; lanes != 0; lanes &= lanes - 1) {
    const uint32_t lane = std::countr_zero(lanes);
    const reference::Values a = reference::to_values(format, result_words(got, lane));
    const reference::Values b = reference::to_values(format, result_words(expected, lane));
    for (size_t i = 0; i < 4; ++i) {
      if (!agree(a[i], b[i], margin))
        return "lane " + std::to_string(lane) + ": " + Catch::Detail::stringify(a) + " for " +
               Catch::Detail::stringify(b);
    }
  }
  return "";
}

void check_against_reference(Scene& scene) {
  const ViewDescription description = scene.view();
  const ImageView view(scene.image.image, description);
  const ImageOp op = scene.choose_op(description);
  SamplerState sampler = scene.sampler();
  ImageCall call = scene.call(op == ImageOp::gather ? LodMode::none : LodMode::given);
  if (scene.dim <= ImageDim::d2 && !scene.arrayed && !call.options.has_offset && scene.random.one_in(10)) {
    sampler.unnormalized_coordinates = true;
    sampler.address_modes.fill(scene.random.one_in(2) ? VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE
                                                      : VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER);
  }
  run(op, view, sampler, call);
  for (uint32_t lanes = call.lanes; lanes != 0; lanes &= lanes - 1) {
    const uint32_t lane = std::countr_zero(lanes);
    const reference::Sampled expected = reference::sample(op, scene.image, description, sampler, call, lane);
    if (expected.meets_cube_corner && scene.format.is_integer()) continue;  // Integers have no mean.
    const double margin =
        scene.margin(view, expected.largest, 4) + (expected.meets_cube_corner ? expected.largest / 128 : 0);
    const reference::Values got = reference::to_values(scene.format, result_words(call, lane));
    for (size_t i = 0; i < 4; ++i) {
      if (agree(got[i], expected.values[i], margin)) continue;
      CAPTURE(op, scene.dim, lane, i, got, expected.values, expected.meets_cube_corner, sampler.reduction);
      FAIL("a sample differs from the reference");
    }
  }
}

}  // namespace

TEST_CASE("random samples and gathers match the specification's formulas", "[texel][random]") {
  uint32_t checked = 0;
  for (uint32_t seed = 0; seed < seed_count(); ++seed) {
    Scene scene(seed);
    CAPTURE(seed, scene.format.format);
    for (int round = 0; round < calls_per_image; ++round, ++checked) check_against_reference(scene);
  }
  CHECK(checked > 0);
}

TEST_CASE("every fast path of sampling gives what the general path gives", "[texel][random]") {
  std::set<WeighPath> paths;
  for (uint32_t seed = 0; seed < std::max(seed_count(), 300U); ++seed) {
    Scene scene(seed);
    for (int round = 0; round < 3 * calls_per_image; ++round) {
      AnySample sample(scene);
      const ImageView fast(scene.image.image, sample.view);
      sample.view.takes_fast_paths = false;
      const ViewPlane& plane = fast.state().planes[0];
      paths.insert(sample.call.options.has_reference ? plane.compare_path : plane.weigh_path);
      // Floats are weighed by the same operations on every path.
      const bool is_exact = sample.op == ImageOp::gather || sample.call.options.has_reference ||
                            scene.format.numeric == Numeric::ufloat || scene.format.numeric == Numeric::sfloat;
      const bool is_scaled = scene.format.numeric == Numeric::uscaled || scene.format.numeric == Numeric::sscaled;
      const double margin = is_exact || is_scaled ? 0 : scene.margin(fast, 1, 4 * sample.sampler.max_anisotropy);
      CAPTURE(seed, round, scene.format.format, scene.dim, sample.op);
      REQUIRE(first_difference(scene.format, sample.run_on(fast),
                               sample.run_on(ImageView(scene.image.image, sample.view)), sample.call.lanes,
                               margin) == "");
    }
  }
  CHECK(paths.size() == weigh_path_count);
}

TEST_CASE("the direct paths give the same bits as the stages", "[texel][random]") {
  for (uint32_t seed = 0; seed < seed_count(); ++seed) {
    Scene scene(seed);
    for (int round = 0; round < calls_per_image; ++round) {
      AnySample sample(scene);
      sample.view.min_lod = 0;
      const ImageView direct(scene.image.image, sample.view);
      sample.view.min_lod = 1e-9F;  // This selects no other level, but no direct path takes it.
      CAPTURE(seed, round, scene.format.format);
      REQUIRE(first_difference(scene.format, sample.run_on(direct),
                               sample.run_on(ImageView(scene.image.image, sample.view)), sample.call.lanes, 0) == "");
    }
  }
}

TEST_CASE("calls that are served together give what each gives alone, and the others are left as they are",
          "[texel][random]") {
  for (uint32_t seed = 0; seed < seed_count(); ++seed) {
    Scene scene(seed);
    AnySample sample(scene);
    const bool fetches = scene.random.one_in(5);
    if (fetches) sample.op = ImageOp::fetch;
    const ImageView view(scene.image.image, sample.view);
    std::vector<ImageCall> given;
    for (uint32_t index = 0; index < base::most_joined_calls; ++index) {
      ImageCall& call =
          given.emplace_back(scene.random.one_in(4) ? sample.call : scene.call(sample.call.options.lod_mode));
      call.options = sample.call.options;
      call.sampler_index = 1;
      call.image.view_index = scene.random.one_in(12) ? 0 : 1;
      for (size_t i = 0; fetches && i < size_t{4} * base::lane_count; ++i)
        (i % 4 == 3 ? call.lod : call.coordinate[i % 4]).lane[i / 4] = scene.random.below(i % 4 < 2 ? 6 : 2);
    }
    const uint32_t wanted = scene.random.lanes() | 1U;
    std::vector<ImageCall> together = given;
    together[0].later_calls = wanted >> 1U;
    run_joined(sample.op, view, sample.sampler, together.data());
    for (size_t index = 0; index < given.size(); ++index) {
      if ((wanted >> index & 1U) != 0) run_joined(sample.op, view, sample.sampler, &given[index]);
      CAPTURE(seed, index, scene.format.format, scene.dim, sample.op);
      REQUIRE(first_difference(scene.format, together[index], given[index], given[index].lanes, 0) == "");
    }
  }
}

TEST_CASE("a picture that is read upright at its own size gives what the general path gives", "[texel]") {
  Random random(1);
  TestImage image({.format = GENERATE(VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R32G32_SFLOAT), .extent = {8, 8, 1}});
  random.fill(image);
  ViewDescription general = image.whole();
  general.takes_fast_paths = false;
  const SamplerState sampler = sampler_with(VK_FILTER_LINEAR);
  for (uint32_t round = 0; round < 200; ++round) {
    const auto start = [&] { return static_cast<float>(random.below(20)) / 4; };
    const std::array origin{start(), start()};
    ImageCall fast = call_at({}, {});
    for (uint32_t lane = 0; lane < base::lane_count; ++lane) {
      fast.coordinate[0].lane[lane] = bits_of((origin[0] + static_cast<float>((lane & 1U) | (lane >> 1U & 2U))) / 8);
      fast.coordinate[1].lane[lane] =
          bits_of((origin[1] + static_cast<float>((lane >> 1U & 1U) | (lane >> 2U & 2U))) / 8);
    }
    ImageCall expected = fast;
    run(ImageOp::sample, ImageView(image.image, image.whole()), sampler, fast);
    run(ImageOp::sample, ImageView(image.image, general), sampler, expected);
    CAPTURE(origin);
    REQUIRE(first_difference(*find_format(general.format), fast, expected, 0xFFFF, 0) == "");
  }
}

TEST_CASE("a quad's result does not depend on the other lanes of its call", "[texel][random]") {
  for (uint32_t seed = 0; seed < seed_count(); ++seed) {
    Scene scene(seed);
    for (int round = 0; round < calls_per_image; ++round) {
      AnySample sample(scene);
      const ImageView view(scene.image.image, sample.view);
      sample.call.lanes = 0xFFFF;
      const ImageCall together = sample.run_on(view);
      const uint32_t quad = scene.random.below(4);
      const ImageCall other = scene.call(LodMode::given);
      for (uint32_t lane = 0; lane < 16; ++lane) {
        if (lane / 4 == quad) continue;
        for (size_t axis = 0; axis < 4; ++axis)
          sample.call.coordinate[axis].lane[lane] = other.coordinate[axis].lane[lane];
        sample.call.lod.lane[lane] = other.lod.lane[lane];
      }
      const uint32_t kept = (1 + scene.random.below(15)) << 4 * quad;
      sample.call.lanes = scene.random.one_in(2) ? kept : kept | other.lanes;
      CAPTURE(seed, round, scene.format.format, scene.dim, sample.op);
      REQUIRE(first_difference(scene.format, sample.run_on(view), together, kept, 0) == "");
    }
  }
}

}  // namespace tuff::texel::test
