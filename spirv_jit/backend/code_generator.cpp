#include "spirv_jit/backend/code_generator.h"

#include <llvm/Analysis/LoopInfo.h>
#include <llvm/Config/llvm-config.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/LegacyPassManager.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Pass.h>
#include <llvm/PassInfo.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/TargetSelect.h>

#include <llvm/Target/TargetMachine.h>

#include <algorithm>
#include <map>
#include <mutex>

#include "spirv_jit/backend/backend.h"
#include "spirv_jit/refusal.h"

namespace tuff::spirv_jit::backend {
namespace {

#if defined(__x86_64__)
constexpr const char* triple = "x86_64-unknown-linux-gnu";
constexpr llvm::CodeModel::Model code_model = llvm::CodeModel::Small;
#else
constexpr const char* triple = LLVM_HOST_TRIPLE;
// The small model addresses by page, which would tie an image to its place within one.
constexpr llvm::CodeModel::Model code_model = llvm::CodeModel::Tiny;
#endif

// Passes of LLVM's pipeline that are left out, by their command-line names, or by their titles where they have none.
// clang-format off
constexpr std::string_view skipped_passes[] = {
    // They lower what the emitter never makes.
    "pre-isel-intrinsic-lowering", "expand-large-div-rem", "expand-large-fp-convert", "lower-amx-intrinsics",
    "lower-amx-type", "mergeicmps", "expand-memcmp", "gc-lowering", "shadow-stack-gc-lowering",
    "lower-constant-intrinsics", "replace-with-veclib", "partially-inline-libcalls", "expandvp",
    "post-inline-ee-instrument", "scalarize-masked-mem-intrin", "expand-reductions", "tlshoist", "indirectbr-expand",
    "dwarf-eh-prepare", "callbrprepare", "safe-stack", "x86argumentstackrebase", "tilepreconfig",
    "tileconfig", "lowertilecopy", "fixup-statepoint-caller-saved", "gc-analysis", "funclet-layout",
    // They instrument or harden, or serve debuggers.
    "x86-slh", "x86-lvi-load", "x86-lvi-ret", "x86-seses", "x86-return-thunks", "kcfi", "fentry-insert",
    "xray-instrumentation", "patchable-function", "stackmap-liveness", "machine-sanmd", "pseudo-probe-inserter",
    "removeredundantdebugvalues", "livedebugvalues", "stack-frame-layout", "cfi-instr-inserter", "regallocscoringpass",
    "X86 Indirect Branch Tracking", "X86 Indirect Thunks", "X86 Discriminate Memory Operands",
    "X86 Insert Cache Prefetches", "X86 insert wait instruction", "X86 Atom pad short functions",
    // They cost more time than they win on code that is already folded, shared and hoisted.
    "basic-aa", "canon-freeze", "loop-reduce", "consthoist", "interleaved-access",
    "x86-partial-reduction", "codegenprepare", "early-tailduplication", "stack-coloring", "localstackalloc",
    "early-ifcvt", "machine-combiner", "x86-cmov-conversion", "x86-domain-reassignment", "lrshrink",
    "x86-optimize-LEAs", "x86-cf-opt", "x86-avoid-SFB", "detect-dead-lanes", "init-undef", "rename-independent-subregs",
    "machinelicm", "postra-machine-sink", "shrink-wrap", "machine-latecleanup", "branch-folder", "tailduplication",
    "post-RA-sched", "x86-fixup-bw-insts", "x86-fixup-LEAs", "x86-fixup-inst-tuning", "x86-fixup-vector-constants",
    "x86-execution-domain-fix", "machine-cp", "machine-scheduler", "machine-cse", "machine-sink",
};
// clang-format on

// It takes constants out of loops. Out of a very long one that is thousands, which fit no registers, and allocating
// registers then takes more than linear time.
constexpr std::string_view hoisting_pass = "early-machinelicm";

bool has_long_loop(llvm::Function& function) {
  constexpr size_t most_instructions = 4000;
  if (function.getInstructionCount() <= most_instructions) return false;
  const llvm::LoopInfo loops{llvm::DominatorTree(function)};
  return llvm::any_of(loops, [](const llvm::Loop* loop) {
    size_t instructions = 0;
    for (const llvm::BasicBlock* block : loop->blocks()) instructions += block->size();
    return instructions > most_instructions;
  });
}

struct Kind {
  base::CpuLevel level;
  bool hoists;

  auto operator<=>(const Kind&) const = default;
};

Kind kind_for(base::CpuLevel level, llvm::Module& module) { return {level, llvm::none_of(module, has_long_loop)}; }

class ShortPipeline final : public llvm::legacy::PassManager {
 public:
  explicit ShortPipeline(bool hoists) : unwanted(std::begin(skipped_passes), std::end(skipped_passes)) {
    if (!hoists) unwanted.push_back(hoisting_pass);
  }

  void add(llvm::Pass* pass) override {
    const llvm::PassInfo* info = llvm::Pass::lookupPassInfo(pass->getPassID());
    const std::string_view name = info != nullptr ? info->getPassArgument() : pass->getPassName();

    const auto found = std::ranges::find(unwanted, name);
    if (found == unwanted.end()) {
      PassManager::add(pass);
    } else {
      skipped.push_back(*found);
      delete pass;
    }
  }

  std::vector<std::string_view> unwanted;
  std::vector<std::string_view> skipped;
};

void start_llvm() {
  llvm::InitializeNativeTarget();
  llvm::InitializeNativeTargetAsmPrinter();
  // This LLVM is private to Tuff, so its options are too.
  constexpr std::array options = {"tuff", "-combiner-store-merging=false", "-combiner-tokenfactor-inline-limit=0"};
  llvm::cl::ParseCommandLineOptions(options.size(), options.data(), "", &llvm::nulls());

  llvm::install_fatal_error_handler(
      [](void*, const char* reason, bool) { refuse_unsupported("LLVM failed: %s", reason); });
}

struct CodeGenerator {
  // For the level's generic CPU, never the host's own, so that the code runs on every CPU of the level.
  explicit CodeGenerator(Kind wanted, bool makes_text = false) : kind(wanted), pipeline(wanted.hoists) {
    static std::once_flag started;
    std::call_once(started, start_llvm);
    std::string problem;
    const llvm::Target* target = llvm::TargetRegistry::lookupTarget(triple, problem);
    if (target == nullptr) refuse_unsupported("LLVM has no target for this CPU: %s", problem.c_str());
    llvm::TargetOptions options;
    options.AllowFPOpFusion = llvm::FPOpFusion::Strict;
    const char* cpu = kind.level == base::CpuLevel::portable ? "generic" : base::cpu_level_name(kind.level);
    machine.reset(target->createTargetMachine(triple, cpu, "", options, llvm::Reloc::PIC_, code_model,
                                              llvm::CodeGenOptLevel::Less));
    llvm::MCContext* unused = nullptr;
    const bool failed =
        makes_text ? machine->addPassesToEmitFile(pipeline, stream, nullptr, llvm::CodeGenFileType::AssemblyFile)
                   : machine->addPassesToEmitMC(pipeline, unused, stream);
    if (failed) refuse_unsupported("LLVM cannot emit code for this CPU");
  }

  Kind kind;
  std::unique_ptr<llvm::TargetMachine> machine;
  llvm::SmallString<0> object;
  llvm::raw_svector_ostream stream{object};
  ShortPipeline pipeline;
};

class IdleGenerators {
 public:
  std::unique_ptr<CodeGenerator> take(Kind kind) {
    std::unique_lock lock(mutex_);
    auto& idle = idle_[kind];
    if (!idle.empty()) return idle.pop_back_val();
    lock.unlock();
    return std::make_unique<CodeGenerator>(kind);
  }

  void give_back(std::unique_ptr<CodeGenerator> generator) {
    const std::lock_guard lock(mutex_);
    auto& idle = idle_[generator->kind];
    idle.push_back(std::move(generator));
  }

 private:
  std::mutex mutex_;
  std::map<Kind, llvm::SmallVector<std::unique_ptr<CodeGenerator>>> idle_;
};

IdleGenerators& idle_generators() {
  static IdleGenerators& idle = *new IdleGenerators;  // Never destroyed: static destructors may still compile.
  return idle;
}

class BorrowedGenerator final : public llvm::orc::IRCompileLayer::IRCompiler {
 public:
  explicit BorrowedGenerator(std::unique_ptr<CodeGenerator> generator)
      : IRCompiler({}), generator_(std::move(generator)) {}

  llvm::Expected<std::unique_ptr<llvm::MemoryBuffer>> operator()(llvm::Module& module) override {
    // After a fatal error the passes are in no state to be used or destroyed, so they are abandoned.
    CodeGenerator* generator = generator_.release();
    try {
      generator->pipeline.run(module);
    } catch (const Refusal& refusal) {
      return llvm::createStringError(refusal.error.message);
    }
    auto object = llvm::MemoryBuffer::getMemBufferCopy(generator->object);
    generator->object.clear();
    idle_generators().give_back(std::unique_ptr<CodeGenerator>(generator));
    return object;
  }

 private:
  std::unique_ptr<CodeGenerator> generator_;
};

}  // namespace

void set_target(base::CpuLevel level, llvm::Module& module) {
  std::unique_ptr<CodeGenerator> generator = idle_generators().take({.level = level, .hoists = true});
  module.setDataLayout(generator->machine->createDataLayout());
  module.setTargetTriple(triple);
  idle_generators().give_back(std::move(generator));
}

std::unique_ptr<llvm::orc::IRCompileLayer::IRCompiler> borrow_code_generator(base::CpuLevel level,
                                                                             llvm::Module& module) {
  return std::make_unique<BorrowedGenerator>(idle_generators().take(kind_for(level, module)));
}

std::vector<std::string_view> unknown_skipped_passes(base::CpuLevel level) {
  const CodeGenerator generator({.level = level, .hoists = false});
  std::vector<std::string_view> unknown = generator.pipeline.unwanted;
  for (const std::string_view name : generator.pipeline.skipped) std::erase(unknown, name);
  return unknown;
}

std::string assembly_of(base::CpuLevel level, llvm::Module& module) {
  // Abandoned after a fatal error, as above.
  auto* generator = new CodeGenerator(kind_for(level, module), true);
  generator->pipeline.run(module);
  const std::unique_ptr<CodeGenerator> owner(generator);
  return std::string(generator->object);
}

}  // namespace tuff::spirv_jit::backend
