#include "diagnostics.h"

#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/DiagnosticPrinter.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/Support/Path.h>

using namespace llvm;

namespace ipsmp {
namespace {

constexpr size_t mostLinesOfAKind = 12;

class PlainDiagnostic : public DiagnosticInfo {
public:
  PlainDiagnostic(DiagnosticSeverity severity, const Twine &message)
      : DiagnosticInfo(kind(), severity), message(message.str()) {}

  void print(DiagnosticPrinter &printer) const override { printer << "ipsmp: " << message; }

private:
  static int kind() {
    static const int kind = getNextAvailablePluginDiagnosticKind();
    return kind;
  }

  std::string message;
};

std::string text(const json::Object &object, StringRef field) { return object.getString(field).value_or("").str(); }

// `file:line: `, if it is known.
std::string place(const json::Object &object) {
  int64_t line = object.getInteger("line").value_or(0);
  return line > 0 ? text(object, "file") + ":" + std::to_string(line) + ": " : "";
}

// An indented line for each entry of a list. Of a long list, the end tells most.
std::string lines(const json::Object &outcome, StringRef field,
                  function_ref<std::string(const json::Object &)> describe) {
  const json::Array *entries = outcome.getArray(field);
  if (!entries)
    return "";
  size_t skipped = entries->size() - std::min(entries->size(), mostLinesOfAKind);
  std::string result = skipped ? "\n  (" + field.str() + ": " + std::to_string(skipped) + " more before these)" : "";
  for (const json::Value &entry : drop_begin(*entries, skipped))
    if (const json::Object *object = entry.getAsObject())
      result += "\n  " + place(*object) + describe(*object);
  return result;
}

std::string explainProof(const json::Object &outcome) {
  auto predicate = [](const json::Object &it) { return text(it, "name") + " is " + text(it, "expression"); };
  auto invariant = [](const json::Object &it) { return "the loop keeps " + text(it, "expression"); };
  return lines(outcome, "predicates", predicate) + lines(outcome, "invariants", invariant);
}

std::string explainViolation(const json::Object &outcome) {
  auto forced = [](const json::Object &it) { return text(it, "predicate") + " must hold where " + text(it, "point"); };
  auto step = [](const json::Object &it) { return text(it, "text"); };
  return lines(outcome, "forced", forced) + lines(outcome, "trace", step);
}

const Instruction *findInstruction(const Module &module, const json::Object &position) {
  std::string file = text(position, "file");
  for (const Function &function : module)
    for (const Instruction &instruction : instructions(function))
      if (const DILocation *location = instruction.getDebugLoc())
        if (position.getInteger("line") == location->getLine() &&
            position.getInteger("column") == location->getColumn() &&
            sys::path::filename(file) == sys::path::filename(location->getFilename()))
          return &instruction;
  return nullptr;
}

// It is all one diagnostic, because `opt` exits at the first error.
void reportViolation(const Module &module, const json::Object &outcome, const json::Object &violation) {
  std::string kind = text(violation, "kind");
  std::string what = kind == "overflow"     ? "signed arithmetic can overflow"
                     : kind == "error-call" ? "an error function can be called"
                     : kind == "assertion"  ? "an assertion can fail"
                                            : text(violation, "message");
  if (text(outcome, "verdict") == "unrealizable")
    what += ", however the holes are filled";
  std::string message = text(outcome, "verdict") + ": " + what + explainViolation(outcome);
  if (module.debug_compile_units().empty())
    message += "\n  (compile with -g for source lines and names)";
  // Of LLVM's kinds of diagnostic, this is the one that clang shows as an error on its source line.
  if (const Instruction *instruction = findInstruction(module, violation))
    module.getContext().diagnose(
        DiagnosticInfoUnsupported(*instruction->getFunction(), "ipsmp: " + message, instruction->getDebugLoc()));
  else
    diagnose(module, DS_Error, place(violation) + message);
}

} // namespace

void report(const Module &module, const json::Object &outcome) {
  if (const json::Array *warnings = outcome.getArray("warnings"))
        for (const json::Value &warning : *warnings) {
      StringRef message = warning.getAsString().value_or("");
      // Every module gets this one, so under -Werror none would compile.
      diagnose(module, message.contains("compiling has hidden") ? DS_Remark : DS_Warning, message);
    }
  std::string verdict = text(outcome, "verdict");
  if (verdict == "safe" || verdict == "realizable")
    diagnose(module, DS_Remark, verdict + explainProof(outcome));
  else if (verdict == "unknown")
    diagnose(module, DS_Warning, "unknown: " + text(outcome, "reason"));
  else if (const json::Object *violation = outcome.getObject("violation"))
    reportViolation(module, outcome, *violation);
  else
    diagnose(module, DS_Error, "the verdict `" + verdict + "` is not one that this plugin can explain");
}

void diagnose(const Module &module, DiagnosticSeverity severity, const Twine &message) {
  module.getContext().diagnose(PlainDiagnostic(severity, message));
}

} // namespace ipsmp
