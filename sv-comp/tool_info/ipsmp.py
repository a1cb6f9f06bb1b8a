"""BenchExec's tool-info module for ipsmp."""

import re
from collections.abc import Sequence
from pathlib import Path

from benchexec import result
from benchexec.tools.sv_benchmarks_util import ILP32, LP64, get_data_model_from_task
from benchexec.tools.template import BaseTool2

VERDICT_LINE = re.compile(r"(safe|realizable|unsafe|unrealizable|unknown): (.*)")
KIND = re.compile(r" \[([a-z-]+)\]$")
ENGINE = re.compile(r"Found by (\S+)[,.] ")
VIOLATIONS = {
    "overflow": result.RESULT_FALSE_OVERFLOW,
    "invalid-access": result.RESULT_FALSE_DEREF,
    "invalid-free": result.RESULT_FALSE_FREE,
    "leak": result.RESULT_FALSE_MEMTRACK,
    "data-race": result.RESULT_FALSE_DATARACE,
    "non-termination": result.RESULT_FALSE_TERMINATION,
}
ERRORS = {2: "bad input", 6: "internal fault"}


class Tool(BaseTool2):
    """ipsmp, a verifier and predicate synthesiser for C."""

    def name(self) -> str:
        return "ipsmp"

    def executable(self, tool_locator: BaseTool2.ToolLocator) -> str:
        return str(tool_locator.find_executable("ipsmp"))

    def version(self, executable: str) -> str:
        text: str = self._version_from_tool(executable, line_prefix="ipsmp ")  # type: ignore[no-untyped-call]
        return text.split()[0]

    def cmdline(
        self, executable: str, options: list[str], task: BaseTool2.Task, rlimits: BaseTool2.ResourceLimits
    ) -> list[str]:
        """Options in the benchmark definition win over those that follow from the task and the limits."""
        implied = {
            "--property": task.property_file,
            "--data-model": get_data_model_from_task(task, {ILP32: "ilp32", LP64: "lp64"}),
            "--jobs": rlimits.cpu_cores,
            # Below BenchExec's limit, so that ipsmp can end its largest engine and go on with the others.
            "--memory": rlimits.memory and rlimits.memory * 9 // 10 >> 20,
        }
        given = {option.split("=")[0] for option in options}
        added = [f"{name}={value}" for name, value in implied.items() if value and name not in given]
        return [executable, "verify", *added, *options, "--", *task.input_files]

    def determine_result(self, run: BaseTool2.Run) -> str:
        """Reads the output and not the exit code, which the SLURM executor can lose."""
        for line in run.output:
            if match := VERDICT_LINE.match(line):
                return result_of(match[1], match[2], run.cmdline)
        cause = ERRORS.get(run.exit_code.value)
        return f"{result.RESULT_ERROR} ({cause})" if cause else result.RESULT_ERROR

    def get_value_from_output(self, output: Sequence[str], identifier: str) -> str | None:
        """Knows the column `engine`."""
        match = ENGINE.search("\n".join(output))
        return match.group(1) if match and identifier == "engine" else None


def result_of(verdict: str, summary: str, command: Sequence[str]) -> str:
    if verdict in ("safe", "realizable"):
        return result.RESULT_TRUE_PROP
    if verdict == "unknown":
        return result.RESULT_UNKNOWN
    property_file = property_file_in(command)
    if verdict != "unsafe" or not property_file:
        return result.RESULT_FALSE_PROP
    if "valid-memcleanup" in Path(property_file).name:
        return result.RESULT_FALSE_MEMCLEANUP
    kind = KIND.search(summary)
    return VIOLATIONS.get(kind[1], result.RESULT_FALSE_PROP) if kind else result.RESULT_FALSE_REACH


def property_file_in(command: Sequence[str]) -> str | None:
    words = [word for argument in command for word in argument.split("=", 1)]
    return words[words.index("--property") + 1] if "--property" in words[:-1] else None
