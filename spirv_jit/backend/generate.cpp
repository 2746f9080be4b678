#include <llvm/ExecutionEngine/Orc/ExecutorProcessControl.h>
#include <llvm/ExecutionEngine/Orc/ObjectLinkingLayer.h>
#include <llvm/IR/DiagnosticInfo.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Verifier.h>
#include <llvm/Transforms/Utils/Cloning.h>

#include "spirv_jit/backend/backend.h"
#include "spirv_jit/backend/code_generator.h"
#include "spirv_jit/backend/image_memory.h"
#include "spirv_jit/backend/joined_conditions.h"
#include "spirv_jit/backend/rare_calls.h"
#include "spirv_jit/backend/shared_maxima.h"
#include "spirv_jit/backend/tabled_constants.h"
#include "spirv_jit/backend/tidy.h"
#include "spirv_jit/backend/workgroup_loop.h"
#include "spirv_jit/refusal.h"

namespace tuff::spirv_jit::backend {
namespace {

namespace orc = llvm::orc;

void set_attributes(llvm::Function& function) {
  function.addFnAttr(llvm::Attribute::NoUnwind);
  function.addFnAttr("no-jump-tables", "true");
  function.addFnAttr("prefer-vector-width", "512");
  function.addFnAttr("warn-stack-size", "0");  // The warning is how LLVM tells the size of the frame.
}

void note_stack_size(const llvm::DiagnosticInfo* diagnostic, void* result) {
  if (const auto* frame = llvm::dyn_cast<llvm::DiagnosticInfoStackSize>(diagnostic)) {
    static_cast<MachineCode*>(result)->frame_bytes[frame->getFunction().getName().str()] = frame->getStackSize();
  }
}

// Instruction selection trusts its input, so a fault in the emitter must stop here and not in the host.
void verify(const llvm::Function& function) {
  std::string text;
  llvm::raw_string_ostream stream(text);
  if (llvm::verifyFunction(function, &stream)) {
    refuse_unsupported("the compiler made invalid LLVM IR: %s", text.substr(0, text.find('\n')).c_str());
  }
}

// Each shader has a session of its own, so compiles share no lock. It defines no symbol but the shader's, so code that
// would call a library function fails to link.
std::vector<std::byte> compile_and_link(orc::ThreadSafeModule module,
                                        std::unique_ptr<orc::IRCompileLayer::IRCompiler> compiler) {
  const std::string entry = module.getModuleUnlocked()->begin()->getName().str();
  std::string problem;
  const auto note = [&](llvm::Error error) {
    const std::string text = llvm::toString(std::move(error));
    if (problem.empty()) problem = text;
  };

  ImageMemory memory;
  orc::ExecutionSession session(std::make_unique<orc::UnsupportedExecutorProcessControl>());
  session.setErrorReporter(note);
  orc::ObjectLinkingLayer link_layer(session, memory);
  orc::IRCompileLayer compile_layer(session, link_layer, std::move(compiler));
  orc::JITDylib& library = session.createBareJITDylib("shader");
  note(compile_layer.add(library, std::move(module)));
  note(session.lookup({&library}, entry).takeError());
  note(session.endSession());
  if (!problem.empty()) refuse_unsupported("no machine code could be made: %s", problem.c_str());
  return std::move(memory.image);
}

}  // namespace

MachineCode generate(base::CpuLevel level, bool has_checks, const std::function<void(LLVMModuleRef)>& fill,
                     Listings* listings) {
  MachineCode result;
  auto context = std::make_unique<llvm::LLVMContext>();
  context->setDiscardValueNames(true);
  context->setDiagnosticHandlerCallBack(note_stack_size, &result);
  auto module = std::make_unique<llvm::Module>("", *context);
  set_target(level, *module);

  fill(llvm::wrap(module.get()));
  define_rare_call(*module, level);
  for (llvm::Function& function : *module) {
    if (function.isDeclaration()) continue;
    set_attributes(function);
    tidy(function);
    if (has_checks && share_maxima(function)) tidy(function);
    if (has_checks && join_conditions(function, level == base::CpuLevel::v4)) tidy(function);
    if (loop_over_calls(function)) tidy(function);
    table_constants(function);
    verify(function);
  }
  if (listings != nullptr) {
    llvm::raw_string_ostream(listings->llvm_ir) << *module;
    listings->assembly = assembly_of(level, *llvm::CloneModule(*module));
  }
  auto compiler = borrow_code_generator(level, *module);
  result.image = compile_and_link({std::move(module), std::move(context)}, std::move(compiler));
  return result;
}

}  // namespace tuff::spirv_jit::backend
