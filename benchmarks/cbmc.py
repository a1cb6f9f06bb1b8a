"""How CBMC 6 checks a proof folder of its starter kit, with the proof's own bounds and without the kit's job runner."""

import shlex
import subprocess
from pathlib import Path

CONTRACT_VARIABLES = ["CHECK_FUNCTION_CONTRACTS", "USE_FUNCTION_CONTRACTS", "APPLY_LOOP_CONTRACTS"]
VARIABLES = [
    "HARNESS_ENTRY",
    "PROOF_SOURCES",
    "PROJECT_SOURCES",
    "REMOVE_FUNCTION_BODY",
    "COMPILE_FLAGS",
    "INCLUDES",
    "DEFINES",
    "CBMCFLAGS",
    "CHECKFLAGS",
    *CONTRACT_VARIABLES,
]


def cbmc_commands(folder: Path, scratch: Path) -> list[list[str]]:
    """They run in `folder`, in this order. The exit code of the last is the verdict."""
    proof = read_makefile(folder, scratch)
    if not proof["HARNESS_ENTRY"] or any(proof[name] for name in CONTRACT_VARIABLES):
        raise ValueError(f"{folder} is not a proof without contracts")
    flags = [flag for name in ["COMPILE_FLAGS", "INCLUDES", "DEFINES"] for flag in proof[name] if flag != "-Werror"]
    compile_to = ["goto-cc", "--export-file-local-symbols", *flags, "-o"]
    harness, project, program = (str(scratch / f"{name}.goto") for name in ["harness", "project", "program"])

    commands = [[*compile_to, harness, *sorted(set(proof["PROOF_SOURCES"]), key=proof["PROOF_SOURCES"].index)]]
    parts = [harness]
    if files := set(proof["PROJECT_SOURCES"]) - set(proof["PROOF_SOURCES"]):
        commands.append([*compile_to, project, *sorted(files, key=proof["PROJECT_SOURCES"].index)])
        parts.append(project)
        if removed := proof["REMOVE_FUNCTION_BODY"]:
            removals = [word for name in removed for word in ["--remove-function-body", name]]
            commands.append(["goto-instrument", *removals, project, project])
    commands.append(["goto-cc", "--function", proof["HARNESS_ENTRY"][0], *parts, "-o", program])
    for step in ["--slice-global-inits", "--drop-unused-functions"]:
        commands.append(["goto-instrument", step, program, program])
    commands.append(["cbmc", *proof["CBMCFLAGS"], *proof["CHECKFLAGS"], "--unwinding-assertions", program])
    return commands


def read_makefile(folder: Path, scratch: Path) -> dict[str, list[str]]:
    """A second makefile has `make` write each variable to a file. No recipe of the proof runs."""
    writes = [f"$(file >{scratch / name},$({name}))" for name in VARIABLES]
    (scratch / "query.mk").write_text("\n".join([*writes, "write-variables: ;\n"]))
    command = ["make", "--no-builtin-rules", "--file=Makefile", f"--file={scratch / 'query.mk'}", "write-variables"]
    if not folder.is_dir() or subprocess.run(command, cwd=folder, capture_output=True, check=False).returncode != 0:
        raise ValueError(f"{folder} has no Makefile that make can read")
    return {name: shlex.split((scratch / name).read_text()) for name in VARIABLES}
