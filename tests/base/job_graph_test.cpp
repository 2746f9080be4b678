#include "base/jobs/job_graph.h"

#include <latch>
#include <numeric>
#include <random>
#include <stdexcept>
#include <thread>

#include "tests/support/catch.h"

namespace tuff::base {
namespace {

Footprint::Bytes bytes_in(std::span<const uint64_t> words) { return std::as_bytes(words); }

// Mixes one range of words into another, so that the result shows the order of any two that overlap.
class Mix final : public Job {
 public:
  Mix(std::span<const uint64_t> from, std::span<uint64_t> to, Items items, uint32_t turns)
      : Job("mix"), from_(from), to_(to), items_(items), turns_(turns) {}

  Items prepare() override {
    sum_ = std::accumulate(from_.begin(), from_.end(), uint64_t{1});
    return items_;
  }
  void run(uint64_t first, uint64_t count, uint32_t /*worker*/) override {
    for (uint64_t& word : to_.subspan(first, count)) {
      for (uint32_t turn = 0; turn < turns_; ++turn) word = (word ^ word >> 31) * 0x9E3779B97F4A7C15 + sum_;
    }
  }

 private:
  std::span<const uint64_t> from_;
  std::span<uint64_t> to_;
  Items items_;
  uint32_t turns_;
  uint64_t sum_ = 0;
};

std::vector<uint64_t> run_random_jobs(ThreadPool& pool, uint32_t seed) {
  std::mt19937 random(seed);
  std::vector<uint64_t> memory(2048);
  const auto some_words = [&] { return std::span(memory).subspan(random() % 1900, random() % 128); };
  JobGraph jobs(pool);
  for (int index = 0; index < 150; ++index) {
    const std::span<uint64_t> from = some_words();
    const std::span<uint64_t> to = some_words();
    const uint32_t turns = 1U << (random() % 4 * 3);
    const auto job = std::make_shared<Mix>(from, to, Items{to.size(), random() % 3 * 2, random() % 8}, turns);
    if (random() % 4 != 0) job->add_to_kind(turns);
    random() % 16 == 0 ? job->footprint.read_anything() : job->footprint.read(bytes_in(from));
    random() % 32 == 0 ? job->footprint.write_anything() : job->footprint.write(bytes_in(to));
    jobs.add(job);
    if (random() % 16 != 0) continue;
    // The owner reads too, and keeps what it saw where no job looks.
    const std::span<uint64_t> seen = some_words();
    jobs.wait_for_writers(bytes_in(seen));
    memory.back() = std::accumulate(seen.begin(), seen.end(), memory.back() * 3);
  }
  jobs.wait_for_all();
  return memory;
}

TEST_CASE("random jobs give what they give one after another, at any thread count", "[base]") {
  ThreadPool one_thread(1);
  ThreadPool pool(GENERATE(2U, 5U, 64U));
  for (uint32_t seed = 0; seed < 12; ++seed) {
    CAPTURE(pool.thread_count(), seed);
    CHECK(run_random_jobs(pool, seed) == run_random_jobs(one_thread, seed));
  }
}

TEST_CASE("jobs that only read the same memory run at once", "[base]") {
  ThreadPool pool(4);
  JobGraph jobs(pool);
  std::array<uint64_t, 3> words{};
  std::latch all_running(4);
  for (size_t index = 1; index < words.size(); ++index) {
    const SharedJob job = make_loop("meet", 2, [&, index](uint64_t item, uint32_t) {
      all_running.arrive_and_wait();
      if (item == 0) words[index] = index;
    });
    job->footprint.read(bytes_in({words.data(), 1}));
    job->footprint.write(bytes_in({&words[index], 1}));
    jobs.add(job);
  }
  jobs.wait_for_all();
  CHECK(words == std::array<uint64_t, 3>{0, 1, 2});
}

TEST_CASE("a job of one item that waits for nothing ends on the owner before it is added", "[base]") {
  ThreadPool pool(8);
  JobGraph jobs(pool);
  std::thread::id runner;
  const SharedJob job = make_loop("small", 1, [&](uint64_t, uint32_t) { runner = std::this_thread::get_id(); });
  jobs.add(job);
  CHECK(job->is_done());
  CHECK(runner == std::this_thread::get_id());
}

TEST_CASE("after a job throws, those that wait for it do nothing", "[base]") {
  ThreadPool pool(GENERATE(1U, 3U));
  JobGraph jobs(pool);
  jobs.add(make_loop("throw", 8, [](uint64_t, uint32_t) { throw std::length_error("full"); }));
  bool has_run = false;
  jobs.after_all("later", [&] { has_run = true; });
  CHECK_THROWS_AS(jobs.wait_for_all(), std::length_error);
  CHECK(!has_run);
}

TEST_CASE("footprints conflict only where one writes a byte that the other touches", "[base]") {
  const std::array<uint64_t, 4096> words{};
  Footprint reader;
  Footprint writer;
  reader.read(bytes_in({words.data(), 2}));
  writer.write(bytes_in({&words[2], 2}));
  CHECK(!reader.conflicts_with(writer));
  CHECK(!reader.conflicts_with(reader));
  CHECK(writer.conflicts_with(writer));
  SECTION("a longer range from the same place") { reader.read(bytes_in({words.data(), 3})); }
  SECTION("more ranges than are kept") {
    for (size_t index = 8; index < words.size(); ++index) reader.read(bytes_in({&words[index], 1}));
  }
  CHECK(reader.conflicts_with(writer));
  CHECK(writer.conflicts_with(reader));
}

}  // namespace
}  // namespace tuff::base
