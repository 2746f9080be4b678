// Every fast path against the general one, on random scenes.
#include "tests/raster/random_scene.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

using raster::FastPath;
using raster::FastPaths;

constexpr auto path_count = static_cast<uint32_t>(FastPath::count);

TEST_CASE("the fast paths give the bits of the general path, all together and with any one left out",
          "[raster][random]") {
  const base::DeviceTables tables;
  base::ThreadPool one_thread(1);
  base::ThreadPool two_threads(2);
  AwaitedRenderer general(one_thread, tables, FastPaths{});
  AwaitedRenderer fast(two_threads, tables);
  std::deque<AwaitedRenderer> all_but_one;
  for (uint32_t path = 0; path < path_count; ++path)
    all_but_one.emplace_back(one_thread, tables, FastPaths::all().without(static_cast<FastPath>(path)));

  uint64_t samples_passed = 0;
  for (uint32_t seed = 0; seed < seed_count(); ++seed) {
    CAPTURE(seed);
    RandomScene expected(seed, false);
    expected.render(general);
    samples_passed += expected.samples_passed();
    const auto difference_with = [&](AwaitedRenderer& renderer) {
      RandomScene scene(seed, true);
      scene.render(renderer);
      return scene.difference_from(expected);
    };
    for (AwaitedRenderer* renderer : {&fast, &all_but_one[seed % path_count]}) {
      const std::string difference = difference_with(*renderer);
      std::vector<uint32_t> suspect_paths;
      for (uint32_t path = 0; path < path_count && !difference.empty(); ++path) {
        if (difference_with(all_but_one[path]).empty()) suspect_paths.push_back(path);
      }
      CAPTURE(suspect_paths);
      CHECK(difference == "");
    }
  }

  CHECK(samples_passed > 100 * seed_count());
  for (uint32_t path = 0; path < path_count; ++path) {
    CAPTURE(path);
    CHECK(fast.taken_paths().has(static_cast<FastPath>(path)));
    CHECK(!general.taken_paths().has(static_cast<FastPath>(path)));
  }
}

}  // namespace
}  // namespace tuff::test
