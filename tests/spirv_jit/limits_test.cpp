// Modules just past each limit, or far past it. Catch2's `--durations yes` shows how long each refusal takes.
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <fstream>
#include <sstream>

#include "base/platform/sanitizers.h"
#include "spirv_jit/refusal.h"
#include "tests/spirv_jit/harness.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

// Writes words itself, because an assembler takes minutes over modules like these.
class LargeModule {
 public:
  enum Opcode : uint32_t {
    nop = 0,
    undefined = 1,
    memory_model = 14,
    entry_point = 15,
    execution_mode = 16,
    capability = 17,
    type_void = 19,
    type_bool = 20,
    type_int = 21,
    type_float = 22,
    type_vector = 23,
    type_matrix = 24,
    type_array = 28,
    type_pointer = 32,
    type_function = 33,
    constant_true = 41,
    constant = 43,
    function = 54,
    function_end = 56,
    call = 57,
    variable = 59,
    load = 61,
    store = 62,
    matrix_times_matrix = 146,
    selection_merge = 247,
    label = 248,
    branch = 249,
    branch_if = 250,
    return_nothing = 253,
  };
  enum Known : uint32_t {
    main = 1,
    nothing,
    signature,
    word,
    one,
    zero,
    boolean,
    yes,
    shared_pointer,
    counter,
    first_free
  };

  LargeModule() {
    constexpr uint32_t workgroup = 4;
    put(capability, {1});
    put(memory_model, {0, 1});
    put(entry_point, {5, main, 0x6E69616D, 0});
    put(execution_mode, {main, 17, 1, 1, 1});
    put(type_void, {nothing});
    put(type_function, {signature, nothing});
    put(type_int, {word, 32, 0});
    put(constant, {word, one, 1});
    put(constant, {word, zero, 0});
    put(type_bool, {boolean});
    put(constant_true, {boolean, yes});
    put(type_pointer, {shared_pointer, workgroup, word});
    put(variable, {shared_pointer, counter, workgroup});
  }

  uint32_t id() { return words_[3]++; }

  void put(Opcode opcode, std::initializer_list<uint32_t> operands = {}) {
    words_.push_back(static_cast<uint32_t>(operands.size() + 1) << 16 | opcode);
    words_.insert(words_.end(), operands);
  }

  void define(uint32_t name, const std::function<void()>& body) {
    put(function, {nothing, name, 0, signature});
    put(label, {id()});
    body();
    put(return_nothing);
    put(function_end);
  }

  // Each function calls the one before it `fan` times, and the first runs `leaf`.
  void define_calls(uint32_t depth, uint32_t fan, const std::function<void()>& leaf, uint32_t outermost = main) {
    uint32_t callee = id();
    define(callee, leaf);
    for (uint32_t level = 1; level <= depth; ++level) {
      const uint32_t caller = level == depth ? outermost : id();
      define(caller, [&] {
        for (uint32_t turn = 0; turn < fan; ++turn) put(call, {nothing, id(), callee});
      });
      callee = caller;
    }
  }

  uint32_t array_of(uint32_t element, uint32_t length) {
    const uint32_t count = id();
    const uint32_t array = id();
    put(constant, {word, count, length});
    put(type_array, {array, element, count});
    return array;
  }

  // Gives the variable.
  uint32_t private_variable(uint32_t type) {
    constexpr uint32_t private_class = 6;
    const uint32_t pointer = id();
    const uint32_t name = id();
    put(type_pointer, {pointer, private_class, type});
    put(variable, {pointer, name, private_class});
    return name;
  }

  Spirv& words() { return words_; }

 private:
  Spirv words_{0x07230203, 0x00010300, 0, first_free, 0};
};

// GLSL in which f1 calls f0 twice, f2 calls f1 twice, and so on up to `depth`. An argument may use `turn`, 0 or 1.
std::string doubling_calls(const std::string& parameter, const std::string& argument, const std::string& leaf,
                           int depth) {
  std::ostringstream text;
  text << "void f0(" << parameter << ") {" << leaf << "}\n";
  for (int level = 1; level <= depth; ++level) {
    text << "void f" << level << "(" << parameter << ") {";
    for (int turn = 0; turn < 2; ++turn)
      text << "{ const uint turn = " << turn << "; f" << level - 1 << "(" << argument << "); }";
    text << "}\n";
  }
  return text.str();
}

// In a child, whose peak memory is its own.
void expect_small_refusal(const Spirv& code, const std::string& cause, base::Stage stage = base::Stage::compute) {
  constexpr int64_t most_kib = 256 << 10;
  Harness harness;
  harness.request.stage = stage;
  int64_t own_pages = 0;
  std::ifstream("/proc/self/statm") >> own_pages >> own_pages;
  const pid_t child = fork();
  if (child == 0) {
    alarm(60);
    const base::Result<spirv_jit::Compiled> compiled = harness.compile(code);
    const bool as_expected = !compiled && compiled.error().message.find(cause) != std::string::npos;
    if (!as_expected) std::fprintf(stderr, "%s\n", compiled ? "it compiled" : compiled.error().message.c_str());
    _exit(as_expected ? 0 : 1);
  }
  int status = -1;
  rusage usage{};
  wait4(child, &status, 0, &usage);
  CHECK(status == 0);
  const bool keeps_freed_memory = __sanitizer_start_switch_fiber != nullptr;  // AddressSanitizer does.
  if (!keeps_freed_memory) CHECK(usage.ru_maxrss - own_pages * (sysconf(_SC_PAGESIZE) >> 10) < most_kib);
}

}  // namespace

TEST_CASE("a call tree that is vast when inlined compiles to little code, and runs", "[spirv_jit]") {
  Harness harness;
  harness.compiles_all_levels = false;
  const std::span<uint32_t> count = harness.buffer<uint32_t>(0, 1);
  const std::string counter = "layout(binding = 0) buffer B { uint count; };\n";

  SECTION("a million calls") {
    const Spirv code = compute_glsl(counter + doubling_calls("", "", "++count;", 20) + "void main() { f20(); }");
    harness.dispatch(code);
    CHECK(count[0] == 1 << 20);
    CHECK(harness.compile(code)->code.size() < 256 << 10);
  }
  SECTION("calls that would never end, which stop once the device is cancelled") {
    harness.tables.cancelled = 1;
    harness.dispatch(compute_glsl(counter + doubling_calls("const uint n", "2 * n + turn", "count += n;", 60) +
                                  "void main() { f60(1); count = 7; }"));
    CHECK(count[0] == 7);
  }
  SECTION("a long computation that is repeated") {
    std::string inverses;
    for (int term = 0; term < 6000; ++term) inverses += "inverse(m);";
    harness.dispatch(
        compute_glsl(counter + "void work(const mat4 m) {" + inverses + R"(count = uint(inverse(m)[1][1]); }
      void main() { work(mat4(0.25 + count)); })"));
    CHECK(count[0] == 4);
  }
  SECTION("a function that is long only for some arguments") {
    std::string sums;
    for (int term = 0; term < 2000; ++term) sums += "x + x;";
    harness.dispatch(compute_glsl(counter +
                                  doubling_calls("const bool is_long, const uint x", "is_long, x",
                                                 "if (is_long) {" + sums + "count += x; }", 13) +
                                  "void main() { f6(true, 1); f13(false, 1); }"));
    CHECK(count[0] == 64);
  }
}

TEST_CASE("ten times the calls of a large function add less code than one copy of it", "[spirv_jit]") {
  const auto code_bytes = [](int calls) {
    std::string text =
        "layout(local_size_x = 16) in; layout(binding = 0) buffer B { float v[]; }; float large(float x) {";
    for (int step = 0; step < 100; ++step) text += "x = sin(x) + " + std::to_string(step) + ";";
    text += "return x; } void main() { float x = v[gl_LocalInvocationIndex];";
    for (int call = 0; call < calls; ++call) text += "x = large(x);";
    Harness harness;
    return harness.compile(compute_glsl(text + "v[gl_LocalInvocationIndex] = x; }"))->code.size();
  };
  CHECK(code_bytes(100) < 2 * code_bytes(10));
}

TEST_CASE("a module past a limit is refused within 256 MiB", "[spirv_jit]") {
  using M = LargeModule;
  M module;
  const auto empty = [] {};

  SECTION("size") {
    module.define(M::main, [&] { module.words().resize(spirv_jit::max_module_words, 1 << 16 | M::nop); });
    expect_small_refusal(module.words(), "words");
  }
  SECTION("ID bound") {
    module.define(M::main, empty);
    module.words()[3] = spirv_jit::max_id_bound + 1;
    expect_small_refusal(module.words(), "ID bound");
  }
  SECTION("nesting of types") {
    uint32_t type = M::word;
    for (int depth = 0; depth < 300'000; ++depth) type = module.array_of(type, 1);
    const uint32_t deep = module.private_variable(type);
    module.define(M::main, [&] { module.put(M::load, {type, module.id(), deep}); });
    expect_small_refusal(module.words(), "nested");
  }
  SECTION("nesting of selections") {
    module.define(M::main, [&] {
      std::vector<uint32_t> merges;
      for (int depth = 0; depth < 250'000; ++depth) {
        const uint32_t taken = module.id();
        module.put(M::selection_merge, {merges.emplace_back(module.id()), 0});
        module.put(M::branch_if, {M::yes, taken, merges.back()});
        module.put(M::label, {taken});
      }
      for (; !merges.empty(); merges.pop_back()) {
        module.put(M::branch, {merges.back()});
        module.put(M::label, {merges.back()});
      }
    });
    expect_small_refusal(module.words(), "nested more than 4096 deep");
  }
  SECTION("depth of calls") {
    module.define_calls(250'000, 1, empty);
    expect_small_refusal(module.words(), "nested more than 4096 deep");
  }
  SECTION("calls that have to be inlined") {
    const Spirv code = stage_glsl("geom", "layout(points) in; layout(points, max_vertices = 1) out;" +
                                              doubling_calls("", "", "EmitVertex();", 60) + "void main() { f60(); }");
    expect_small_refusal(code, "more than", base::Stage::geometry);
  }
  SECTION("repeated matrix products") {
    const uint32_t real = module.id();
    const uint32_t column = module.id();
    const uint32_t matrix = module.id();
    const uint32_t operand = module.id();
    module.put(M::type_float, {real, 32});
    module.put(M::type_vector, {column, real, 4});
    module.put(M::type_matrix, {matrix, column, 4});
    module.put(M::undefined, {matrix, operand});
    module.define(M::main, [&] {
      for (int turn = 0; turn < 500'000; ++turn)
        module.put(M::matrix_times_matrix, {matrix, module.id(), operand, operand});
    });
    expect_small_refusal(module.words(), "steps to translate");
  }
  SECTION("one variable") {
    const uint32_t type = module.array_of(module.array_of(M::word, 1 << 16), 1 << 16);
    const uint32_t huge = module.private_variable(type);
    module.define(M::main, [&] { module.put(M::load, {type, module.id(), huge}); });
    expect_small_refusal(module.words(), "scalars");
  }
  SECTION("many large variables") {
    const uint32_t type = module.array_of(M::word, spirv_jit::max_variable_scalars);
    std::vector<uint32_t> variables(5000);
    for (uint32_t& variable : variables) variable = module.private_variable(type);
    module.define(M::main, [&] {
      for (const uint32_t variable : variables) module.put(M::load, {type, module.id(), variable});
    });
    expect_small_refusal(module.words(), "more than");
  }
  SECTION("private memory") {
    expect_small_refusal(compute_glsl(R"(
      shared uint s;
      void main() { uint a[200000], b[200000], i = s; a[i] = b[i] = 1; s = a[i * i] + b[i * i]; })"),
                         "private variables need more");
  }
}

}  // namespace tuff::test
