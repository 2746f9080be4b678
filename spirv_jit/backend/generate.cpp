#include <llvm-c/Core.h>
#include <llvm/Config/llvm-config.h>
#include <llvm/ExecutionEngine/Orc/CompileUtils.h>
#include <llvm/IR/DiagnosticInfo.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Verifier.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/Target/TargetMachine.h>
#include <llvm/Transforms/Utils/Local.h>
#include <llvm/Transforms/Utils/PromoteMemToReg.h>

#include <mutex>

#include "base/diagnostics.h"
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

// This LLVM is private to Tuff, so its options are too. These passes cost time and find little in what is emitted.
constexpr std::array llvm_options = {
    "tuff",
    "-disable-lsr",
    "-disable-cgp",
    "-disable-constant-hoisting",
    "-disable-mergeicmps",
    "-disable-partial-libcall-inlining",
    "-disable-replace-with-vec-lib",
    "-disable-select-optimize",
    "-disable-early-taildup",
    "-disable-tail-duplicate",
    "-disable-branch-fold",
    "-disable-postra-machine-licm",
    "-disable-postra-machine-sink",
    "-enable-shrink-wrap=false",
#if defined(__x86_64__)
    "-x86-cmov-converter=false",
    "-x86-machine-combiner=false",
#endif
};

void start_llvm() {
  llvm::InitializeNativeTarget();
  llvm::InitializeNativeTargetAsmPrinter();
  llvm::cl::ParseCommandLineOptions(llvm_options.size(), llvm_options.data(), "", &llvm::nulls());
  llvm::install_fatal_error_handler(
      [](void*, const char* reason, bool) { refuse_unsupported("LLVM failed: %s", reason); });
}

// The level's generic CPU, never the host's own, so that the code runs on every CPU of the level.
std::unique_ptr<llvm::TargetMachine> make_target_machine(base::CpuLevel level) {
  static std::once_flag started;
  std::call_once(started, start_llvm);
  std::string problem;
  const llvm::Target* target = llvm::TargetRegistry::lookupTarget(triple, problem);
  if (target == nullptr) refuse_unsupported("LLVM has no target for this CPU: %s", problem.c_str());
  llvm::TargetOptions options;
  options.AllowFPOpFusion = llvm::FPOpFusion::Strict;
  const char* cpu = level == base::CpuLevel::portable ? "generic" : base::cpu_level_name(level);
  return std::unique_ptr<llvm::TargetMachine>(target->createTargetMachine(triple, cpu, "", options, llvm::Reloc::PIC_,
                                                                          code_model, llvm::CodeGenOptLevel::Less));
}

// A target machine is slow to make and serves one compile at a time.
class MachinePool {
 public:
  std::unique_ptr<llvm::TargetMachine> take(base::CpuLevel level) {
    std::unique_lock lock(mutex_);
    auto& idle = idle_[static_cast<size_t>(level)];
    if (idle.empty()) {
      lock.unlock();
      return make_target_machine(level);
    }
    return idle.pop_back_val();
  }

  void give_back(base::CpuLevel level, std::unique_ptr<llvm::TargetMachine> machine) {
    const std::lock_guard lock(mutex_);
    idle_[static_cast<size_t>(level)].push_back(std::move(machine));
  }

 private:
  std::mutex mutex_;
  std::array<llvm::SmallVector<std::unique_ptr<llvm::TargetMachine>>, static_cast<size_t>(base::CpuLevel::v4) + 1>
      idle_;
};

// The emitter has already folded, shared and hoisted, so all that is left is its variables and its unused forms.
void tidy(llvm::Function& function) {
  std::vector<llvm::AllocaInst*> variables;
  for (llvm::Instruction& instruction : function.getEntryBlock()) {
    auto* variable = llvm::dyn_cast<llvm::AllocaInst>(&instruction);
    if (variable != nullptr && llvm::isAllocaPromotable(variable)) variables.push_back(variable);
  }
  llvm::DominatorTree dominators(function);
  llvm::PromoteMemToReg(variables, dominators);
  for (llvm::BasicBlock& block : llvm::reverse(function)) {
    for (llvm::Instruction& instruction : llvm::make_early_inc_range(llvm::reverse(block))) {
      if (llvm::isInstructionTriviallyDead(&instruction)) instruction.eraseFromParent();
    }
  }
}

void set_attributes(llvm::Function& function) {
  function.addFnAttr(llvm::Attribute::NoUnwind);
  function.addFnAttr("no-jump-tables", "true");
  function.addFnAttr("prefer-vector-width", "512");
  function.addFnAttr("warn-stack-size", "0");  // The warning is how LLVM tells the size of the frame.
}

void note_stack_size(const llvm::DiagnosticInfo* diagnostic, void* result) {
  if (const auto* frame = llvm::dyn_cast<llvm::DiagnosticInfoStackSize>(diagnostic)) {
    static_cast<MachineCode*>(result)->stack_bytes = frame->getStackSize();
  }
}

void explain_and_verify(const llvm::Module& module) {
  std::string text;
  llvm::raw_string_ostream stream(text);
  if (llvm::verifyModule(module, &stream)) refuse_unsupported("the compiler made invalid LLVM IR: %s", text.c_str());
}

}  // namespace

MachineCode generate(base::CpuLevel level, const std::function<void(LLVMModuleRef)>& fill) {
  // Never destroyed: a host may still compile while static destructors run.
  static MachinePool& pool = *new MachinePool;
  std::unique_ptr<llvm::TargetMachine> machine = pool.take(level);

  MachineCode result;
  llvm::LLVMContext context;
  context.setDiscardValueNames(true);
  context.setDiagnosticHandlerCallBack(note_stack_size, &result);
  llvm::Module module("", context);
  module.setDataLayout(machine->createDataLayout());
  module.setTargetTriple(triple);
  fill(llvm::wrap(&module));
  set_attributes(*module.begin());
  explain_and_verify(module);
  tidy(*module.begin());
  if (getenv("JITDUMP")) module.print(llvm::errs(), nullptr);

  auto object = llvm::orc::SimpleCompiler(*machine)(module);
  if (!object) refuse_unsupported("LLVM failed: %s", llvm::toString(object.takeError()).c_str());
  pool.give_back(level, std::move(machine));
  result.image = link_image({(*object)->getBufferStart(), (*object)->getBufferSize()});
  return result;
}

}  // namespace tuff::spirv_jit::backend
