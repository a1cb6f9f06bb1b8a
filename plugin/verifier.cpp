#include "verifier.h"

#include <llvm/ADT/ScopeExit.h>
#include <llvm/Bitcode/BitcodeWriter.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/Path.h>
#include <llvm/Support/Process.h>
#include <llvm/Support/Program.h>
#include <llvm/Support/Signals.h>
#include <llvm/Support/StringSaver.h>

#include <dlfcn.h>

using namespace llvm;

namespace ipsmp {
namespace {

// A build must not hang on a hard problem.
constexpr const char *defaultTimeout = "--timeout=60";

// Removed at the end of its scope, and on Ctrl-C.
class TemporaryFile {
public:
  explicit TemporaryFile(StringRef extension) : error(sys::fs::createTemporaryFile("ipsmp", extension, path)) {
    if (!error)
      sys::RemoveFileOnSignal(path);
  }
  TemporaryFile(const TemporaryFile &) = delete;

  ~TemporaryFile() {
    if (!error && !sys::fs::remove(path))
      sys::DontRemoveFileOnSignal(path);
  }

  std::string text() const {
    auto buffer = MemoryBuffer::getFile(path);
    return buffer ? (*buffer)->getBuffer().trim().str() : "";
  }

  SmallString<128> path;
  std::error_code error;
};

// Looks beside the plugin (a build folder), then in ../bin (an installation), then on PATH.
Expected<std::string> findProgram() {
  if (std::optional<std::string> chosen = sys::Process::GetEnv("IPSMP_PROGRAM"))
    return *chosen;
  Dl_info plugin;
  SmallString<128> path;
  if (dladdr(reinterpret_cast<void *>(&findProgram), &plugin) && !sys::fs::real_path(plugin.dli_fname, path)) {
    std::string folder = sys::path::parent_path(path).str();
    if (ErrorOr<std::string> near = sys::findProgramByName("ipsmp", {folder, folder + "/../bin"}))
      return *near;
  }
  if (ErrorOr<std::string> onPath = sys::findProgramByName("ipsmp"))
    return *onPath;
  return createStringError("the ipsmp program is neither near the plugin nor on PATH; set IPSMP_PROGRAM to its path");
}

std::error_code writeBitcode(const Module &module, StringRef path) {
  std::error_code error;
  raw_fd_ostream stream(path, error);
  if (error)
    return error;
  WriteBitcodeToFile(module, stream);
  stream.close();
  // A stream that ends with an error unseen aborts the compiler.
  auto seen = make_scope_exit([&] { stream.clear_error(); });
  return stream.error();
}

} // namespace

Options Options::fromEnvironment() {
  BumpPtrAllocator allocator;
  StringSaver saver(allocator);
  SmallVector<const char *> words;
  cl::TokenizeGNUCommandLine(sys::Process::GetEnv("IPSMP_FLAGS").value_or(""), saver, words);
  return {{words.begin(), words.end()}};
}

std::optional<std::string> Options::valueOf(StringRef name) const {
  for (size_t index = 0; index < words.size(); index++) {
    StringRef word = words[index];
    if (word == name && index + 1 < words.size())
      return words[index + 1];
    if (word.consume_front(name) && word.consume_front("="))
      return word.str();
  }
  return std::nullopt;
}

Expected<json::Object> verify(const Module &module, const Options &options) {
  Expected<std::string> program = findProgram();
  if (!program)
    return program.takeError();
  TemporaryFile bitcode("bc"), output("json"), complaints("txt");
  for (std::error_code error : {bitcode.error, output.error, complaints.error})
    if (error)
      return createStringError("cannot create a temporary file: " + error.message());
  if (std::error_code error = writeBitcode(module, bitcode.path))
    return createStringError("cannot write the module to a temporary file: " + error.message());

  SmallVector<StringRef> arguments = {*program, "verify", "--format=json", bitcode.path};
  arguments.append(options.words.begin(), options.words.end());
  if (!options.valueOf("--timeout"))
    arguments.push_back(defaultTimeout);
  std::string failure;
  int status = sys::ExecuteAndWait(*program, arguments, /*Env=*/std::nullopt,
                                   {StringRef(), output.path.str(), complaints.path.str()},
                                   /*SecondsToWait=*/0, /*MemoryLimit=*/0, &failure);
  if (status < 0)
    return createStringError("running " + *program + " failed: " + failure);

  Expected<json::Value> outcome = json::parse(output.text());
  bool hasVerdict = status == 0 || status == 5 || status == 10;
  // Messages name the temporary file, which means nothing to the user.
  auto rename = [&](StringRef message) {
    auto [before, after] = message.split(bitcode.path);
    return before == message ? message.str() : (before + module.getModuleIdentifier() + after).str();
  };
  if (json::Object *fields = outcome && hasVerdict ? outcome->getAsObject() : nullptr) {
    if (json::Array *warnings = fields->getArray("warnings"))
      for (json::Value &warning : *warnings)
        warning = json::fixUTF8(rename(warning.getAsString().value_or("")));
    return std::move(*fields);
  }
  consumeError(outcome.takeError());
  std::string text = rename(complaints.text());
  StringRef complaint = text;
  complaint.consume_front("error: ");
  if (complaint.empty())
    return createStringError(*program + " gave no verdict, and exited with status " + Twine(status));
  return createStringError(complaint);
}

} // namespace ipsmp
