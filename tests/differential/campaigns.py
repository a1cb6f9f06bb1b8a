"""Turns random programs into problems whose verdicts native runs have settled."""

import subprocess
from dataclasses import replace
from pathlib import Path
from random import Random

from generator import PRELUDE, Subject, generate
from projects import HEADERS, INPUTS, generate_project
from tools import NO_CHECKS, SURVEYS, Check, Verifier, compile_to_bitcode, failing_at, run_natively

# Each program goes through the default portfolio and through one of these, which use the encoder.
CLAUSE_ENGINES = ["bmc:bits", "bmc:integers", "bmc:bits", "spacer", "bmc:integers", "bmc:bits", "pdr-bits"]
PROJECT_ENGINES = ["auto", "auto", "bmc:bits", "bmc:integers", "houdini:integers", "explore"]
INTERPRETER_TIMEOUT = 30
CSMITH_OPTIONS = """--concise --no-argc --no-packed-struct --no-volatiles --no-volatile-pointers --max-funcs 2
    --max-block-depth 2 --max-block-size 3 --max-expr-complexity 4 --max-array-dim 2 --max-array-len-per-dim 3"""
INCLUDE = Path(__file__).parent / "include"

Results = dict[tuple[int, ...], int]


def check_generated(seeds: range, verifier: Verifier, folder: Path) -> list[list[Check]]:
    """The checks of each program. They share one native run and one run of the interpreter."""
    is_narrow = Random(seeds.start).random() < 0.3
    flags = ["--data-model", "ilp32" if is_narrow else "lp64"]
    subjects = [generate(seed, 32 if is_narrow else 64) for seed in seeds]
    calls = [subject.call(vector) for subject in subjects for vector in subject.vectors()]
    sources = PRELUDE + "".join(subject.source for subject in subjects)

    prints = "".join(f'  printf("%llu\\n", {call});\n' for call in calls)
    native = write(
        folder / f"native{seeds.start}.c", f"{sources}int printf(const char *, ...);\nint main() {{\n{prints}}}\n"
    )
    printed = iter(run_natively(native, ["-m32"] if is_narrow else [], INTERPRETER_TIMEOUT))
    results = [{vector: next(printed) for vector in subject.vectors()} for subject in subjects]

    pairs = zip(calls, (result for each in results for result in each.values()), strict=True)
    tests = "".join(f"  assume({call} == {result}ull);\n" for call, result in pairs)
    text = f"#include <ipsmp.h>\n{sources}int main() {{\n{tests}  assert(0);\n}}\n"
    interpreted = interpret(write(folder / f"concrete{seeds.start}.c", text), verifier, flags)

    checks = []
    for seed, subject, each in zip(seeds, subjects, results, strict=True):
        text, violating = problem(subject, each, Random(seed))
        source = write(folder / f"{subject.name}.c", text)
        engines = ["auto", CLAUSE_ENGINES[seed % len(CLAUSE_ENGINES)], *[["explore"], ["shapes"], []][seed % 3]]
        checks.append([interpreted, *(verifier.check(source, engine, flags, violating) for engine in engines)])
        checks[-1] += verifier.survey(
            source, flags, violating, failing_at(source, "assert(", "assertion", violating), seed
        )
    return checks


def problem(subject: Subject, results: Results, random: Random) -> tuple[str, set[tuple[int, ...]]]:
    """Asserts that the result is one of those seen, or of all but one; with the inputs that violate that."""
    left_out = random.choice(list(results.values())) if random.random() < 0.5 else None
    allowed = [f"result == {result}ull" for result in sorted(set(results.values())) if result != left_out]
    lines, call = inputs_of(subject)
    lines += [f"unsigned long long result = {call};", f"assert({' || '.join(allowed) or 0});"]
    body = "".join(f"  {line}\n" for line in lines)
    violating = {vector for vector, result in results.items() if result == left_out}
    return f"#include <ipsmp.h>\n{PRELUDE}{subject.source}int main() {{\n{body}}}\n", violating


def inputs_of(subject: Subject) -> tuple[list[str], str]:
    """The lines that choose its inputs, and its call."""
    lines = []
    for index, each in enumerate(subject.inputs):
        name, literal = f"value{index}", each.kind.literal
        windows = " || ".join(f"({literal(low)} <= {name} && {name} <= {literal(high)})" for low, high in each.windows)
        lines += [f"{each.kind.name} input{index}(void), {name} = input{index}();", f"assume({windows});"]
    return lines, f"{subject.name}({', '.join(f'value{index}' for index in range(len(subject.inputs)))})"


def check_projects(seeds: range, verifier: Verifier, folder: Path) -> list[list[Check]]:
    """The checks of each program: as C, and as bitcode with and without optimisation. They share their builds."""
    projects = [generate_project(seed) for seed in seeds]
    first, second = (HEADERS + "".join(project.files[side] for project in projects) for side in (0, 1))
    shared = write(folder / f"projects{seeds.start}-second.c", second)
    prints = "".join(f'  printf("%llu\\n", {project.name}({x}));\n' for project in projects for x in INPUTS)
    native = write(folder / f"projects{seeds.start}-native.c", f"{first}int main() {{\n{prints}}}\n")
    printed = iter(run_natively(native, [str(shared)], INTERPRETER_TIMEOUT))
    entries = [
        project_entry(project.name, [next(printed) for _ in INPUTS], Random(seed))
        for seed, project in zip(seeds, projects, strict=True)
    ]
    whole = write(folder / f"projects{seeds.start}-first.c", first + "".join(text for text, _ in entries))
    forms = [[compile_to_bitcode(file, level) for file in (whole, shared)] for level in ("-O0", "-O2")]

    checks = []
    for seed, project, (entry, violating) in zip(seeds, projects, entries, strict=True):
        texts = {"first": project.files[0] + entry, "second": project.files[1]}
        sources = [write(folder / f"{project.name}-{side}.c", HEADERS + text) for side, text in texts.items()]
        engines = Random(seed).sample(PROJECT_ENGINES, 3)
        # Some steps rest on what glibc defines and C does not, such as `tolower` of a negative value.
        flags = [*NO_CHECKS, "--entry", f"check_{project.name}"]
        checks.append(
            [
                verifier.check(main, engine, [str(other), *flags], violating)
                for (main, other), engine in zip([sources, *forms], engines, strict=True)
            ]
        )
        main, other = Random(seed).choice([sources, *forms])
        checks[-1].append(verifier.check(main, SURVEYS[seed % 2], [str(other), *flags], violating))
    return checks


def project_entry(name: str, results: list[int], random: Random) -> tuple[str, set[tuple[int, ...]]]:
    """Asserts that each result is the native one, or that one of them is not; with the inputs that violate that."""
    x = random.choice(INPUTS)
    agrees = " || ".join(f"(x == {each} && result == {results[each]}ull)" for each in INPUTS)
    is_safe = random.random() < 0.5
    fails = f"!({agrees})" if is_safe else f"x == {x} && result == {results[x]}ull"
    text = f"""unsigned input0(void);
void reach_error(void);
void check_{name}(void) {{
  unsigned x = input0();
  if (x >= {len(INPUTS)}) return;
  unsigned long long result = {name}(x);
  if ({fails}) reach_error();
}}
"""
    return text, set() if is_safe else {(x,)}


def check_csmith(seed: int, verifier: Verifier, folder: Path) -> list[list[Check]]:
    """Nothing, if the program runs for long or has undefined behaviour."""
    source = folder / f"csmith{seed}.c"
    subprocess.run(["csmith", *CSMITH_OPTIONS.split(), "--seed", str(seed), "--output", source], cwd=folder, check=True)
    try:
        [checksum] = run_natively(source, [f"-I{INCLUDE}"], 0.5)
    except subprocess.SubprocessError:
        return []
    # The native run had only UBSan, which sees less than the default checks do.
    flags = [*NO_CHECKS, f"-I{INCLUDE}", f"-DEXPECTED={checksum}u"]
    is_safe = Random(seed).random() < 0.7
    violating: set[tuple[int, ...]] = set() if is_safe else {()}
    engines = ["auto", CLAUSE_ENGINES[seed % len(CLAUSE_ENGINES)], SURVEYS[seed % 2]]
    checks = [verifier.check(source, engine, [*flags, f"-DIS_SAFE={int(is_safe)}"], violating) for engine in engines]
    return [[interpret(source, verifier, [*flags, "-DIS_SAFE=0"]), *checks]]


def interpret(source: Path, verifier: Verifier, flags: list[str]) -> Check:
    """The program has no inputs, and fails exactly if it computes what it did natively. A run must show that."""
    check = verifier.check(source, "fuzz", flags, {()}, INTERPRETER_TIMEOUT)
    return replace(check, result="wrong") if check.result in ("unknown", "timeout") else check


def write(path: Path, text: str) -> Path:
    path.write_text(text)
    return path
