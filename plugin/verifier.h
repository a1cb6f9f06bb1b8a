// Runs the `ipsmp` program on a module. Solving inside the compiler would use the old Z3 that libLLVM loads.
#pragma once

#include <llvm/IR/Module.h>
#include <llvm/Support/Error.h>
#include <llvm/Support/JSON.h>

#include <optional>
#include <string>
#include <vector>

namespace ipsmp {

// Options of `ipsmp verify`.
struct Options {
  std::vector<std::string> words;

  // Those in IPSMP_FLAGS.
  static Options fromEnvironment();

  // Finds `--name value` and `--name=value`.
  std::optional<std::string> valueOf(llvm::StringRef name) const;
};

// What `ipsmp verify --format json` prints, or its complaint.
llvm::Expected<llvm::json::Object> verify(const llvm::Module &module, const Options &options);

} // namespace ipsmp
