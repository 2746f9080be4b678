#include "spirv_jit/backend/rare_calls.h"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/IntrinsicsX86.h>

#include "spirv_jit/backend/backend.h"

namespace tuff::spirv_jit::backend {

void define_rare_call(llvm::Module& module, base::CpuLevel level) {
  llvm::Function* function = module.getFunction(rare_call_marker);
  if (function == nullptr) return;
  llvm::IRBuilder<> builder(llvm::BasicBlock::Create(module.getContext(), "", function));
  llvm::FunctionType* type =
      llvm::FunctionType::get(builder.getVoidTy(), {builder.getPtrTy(), builder.getPtrTy()}, false);
  if (level == base::CpuLevel::v3 || level == base::CpuLevel::v4) {
    // Left to itself, LLVM also clears the upper halves after it has restored them.
    function->addFnAttr("target-features", "-vzeroupper");
    builder.CreateIntrinsic(llvm::Intrinsic::x86_avx_vzeroupper, {}, {});
  }
  builder.CreateCall(type, function->getArg(0), {function->getArg(1), function->getArg(2)});
  builder.CreateRetVoid();
  function->setLinkage(llvm::Function::InternalLinkage);
  function->addFnAttr("no_caller_saved_registers");  // Of x86. Other targets make a plain call.
}

}  // namespace tuff::spirv_jit::backend
