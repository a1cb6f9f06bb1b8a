// An outcome as LLVM diagnostics.
#pragma once

#include <llvm/IR/DiagnosticInfo.h>
#include <llvm/IR/Module.h>
#include <llvm/Support/JSON.h>

namespace ipsmp {

// A violation is an error, `unknown` is a warning, and a proof is a remark.
void report(const llvm::Module &module, const llvm::json::Object &outcome);

// A diagnostic without a source position.
void diagnose(const llvm::Module &module, llvm::DiagnosticSeverity severity, const llvm::Twine &message);

} // namespace ipsmp
