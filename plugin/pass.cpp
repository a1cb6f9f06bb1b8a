// The LLVM pass `ipsmp`, for `opt -load-pass-plugin` and `clang -fpass-plugin`. It changes nothing in the module.

#include "diagnostics.h"
#include "verifier.h"

#include <llvm/Passes/PassBuilder.h>
#include <llvm/Passes/PassPlugin.h>
#include <llvm/Transforms/Utils/Cloning.h>

using namespace llvm;

namespace ipsmp {
namespace {

// Whether the compiler has just made the module from source, and has not read it as IR that may be optimised.
bool isFreshFromSource(const Module &module) {
  StringRef name = module.getModuleIdentifier();
  return name == module.getSourceFileName() && !name.ends_with(".ll") && !name.ends_with(".bc") &&
         name != "<stdin>" && name != "-";
}

// ipsmp tells unoptimised code by the attributes that clang gives it at -O0.
std::unique_ptr<Module> copyMarkedAsUnoptimised(const Module &module) {
  std::unique_ptr<Module> copy = CloneModule(module);
  for (Function &function : *copy) {
    if (function.isDeclaration())
      continue;
    for (auto contrary : {Attribute::AlwaysInline, Attribute::MinSize, Attribute::OptimizeForSize,
                          Attribute::OptimizeForDebugging})
      function.removeFnAttr(contrary);
    function.addFnAttr(Attribute::OptimizeNone);
    function.addFnAttr(Attribute::NoInline);
  }
  return copy;
}

enum class Trigger {
  // Asked for by name, anywhere in a pipeline.
  Named,
  // Meets every file of a build, before any optimisation. Most of them have no entry function.
  PipelineStart,
};

class VerifyPass : public PassInfoMixin<VerifyPass> {
public:
  VerifyPass(Options options, Trigger trigger) : options(std::move(options)), trigger(trigger) {}

  PreservedAnalyses run(Module &module, ModuleAnalysisManager &) {
    std::string entryName = options.valueOf("--entry").value_or("main");
    const Function *entry = module.getFunction(entryName);
    if (!entry || entry->isDeclaration()) {
      diagnose(module, trigger == Trigger::Named ? DS_Error : DS_Remark,
               module.getSourceFileName() + " was not verified: it does not define `" + entryName + "`");
      return PreservedAnalyses::all();
    }
    bool isUnoptimised = trigger == Trigger::PipelineStart && isFreshFromSource(module);
    Expected<json::Object> outcome =
        isUnoptimised ? verify(*copyMarkedAsUnoptimised(module), options) : verify(module, options);
    if (outcome)
      report(module, *outcome);
    else
      diagnose(module, DS_Error, toString(outcome.takeError()));
    return PreservedAnalyses::all();
  }

  static bool isRequired() { return true; }

private:
  Options options;
  Trigger trigger;
};

// Accepts `ipsmp` and `ipsmp<entry=check;timeout=10>`.
bool addByName(StringRef name, ModulePassManager &passes, ArrayRef<PassBuilder::PipelineElement>) {
  if (name != "ipsmp" && !(name.starts_with("ipsmp<") && name.ends_with(">")))
    return false;
  Options options = Options::fromEnvironment();
  SmallVector<StringRef> parameters;
  name.split('<').second.rtrim('>').split(parameters, ';', /*MaxSplit=*/-1, /*KeepEmpty=*/false);
  for (StringRef parameter : parameters)
    options.words.push_back("--" + parameter.str());
  passes.addPass(VerifyPass(std::move(options), Trigger::Named));
  return true;
}

void registerCallbacks(PassBuilder &builder) {
  builder.registerPipelineParsingCallback(addByName);
  // At the start, no optimisation has yet removed a check or exploited undefined behaviour.
  builder.registerPipelineStartEPCallback([](ModulePassManager &passes, OptimizationLevel) {
    passes.addPass(VerifyPass(Options::fromEnvironment(), Trigger::PipelineStart));
  });
}

} // namespace
} // namespace ipsmp

extern "C" LLVM_ATTRIBUTE_VISIBILITY_DEFAULT PassPluginLibraryInfo llvmGetPassPluginInfo() {
  return {LLVM_PLUGIN_API_VERSION, "ipsmp", IPSMP_VERSION, ipsmp::registerCallbacks};
}
