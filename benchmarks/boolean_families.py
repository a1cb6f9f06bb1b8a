#!/usr/bin/env python3
"""Times `--engine bdd` beside `--engine spacer` on growing Boolean programs, and prints a Markdown table."""

import argparse
import json
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

ENGINES = ["bdd", "spacer"]
CHOICE = "__VERIFIER_nondet_bool()"


def problem(start: dict[str, bool], step: list[str], claim: str) -> str:
    """Asks for an inductive invariant of a transition system that implies the claim."""
    names = ", ".join(start)
    return "\n".join(
        [
            "#include <ipsmp.h>",
            f"bool PRED_TEMPLATE Inv({', '.join(f'bool {name}' for name in start)}) {{ return synth({names}); }}",
            "int main(void) {",
            f"assert(Inv({', '.join(str(int(value)) for value in start.values())}));",
            *(f"bool {name} = {CHOICE};" for name in start),
            f"assume(Inv({names}));",
            f"assert({claim});",
            *step,
            f"assert(Inv({names}));",
            "}",
        ]
    )


def increment(bits: list[str]) -> list[str]:
    return ["{ bool carry = true;", *(f"{bit} ^= carry; carry &= !{bit};" for bit in bits), "}"]


def twin_counters(size: int) -> str:
    """Two binary counters run in step, so they overflow together."""
    first, second = ([f"{name}{index}" for index in range(size // 2)] for name in "ab")
    claim = f"({' & '.join(first)}) == ({' & '.join(second)})"
    return problem(dict.fromkeys(first + second, False), increment(first) + increment(second), claim)


def johnson_counter(size: int) -> str:
    """A shift register that is fed its inverted last bit never holds a lone one in its middle."""
    bits = [f"b{index}" for index in range(size)]
    shift = [f"{bits[index]} = {bits[index - 1]};" for index in reversed(range(1, size))]
    before, middle, after = bits[size // 2 - 1 : size // 2 + 2]
    step = [f"bool last = {bits[-1]};", *shift, "b0 = !last;"]
    return problem(dict.fromkeys(bits, False), step, f"{before} || !{middle} || {after}")


def token_ring(size: int) -> str:
    """A process may work only while it holds the one token, so no two work at once."""
    count = size // 2
    start = {f"{part}{index}": (part, index) == ("token", 0) for index in range(count) for part in ("token", "works")}
    moves = [
        f"if ({CHOICE}) {{ if (token{index} && {CHOICE}) works{index} = !works{index};"
        f" else if (token{index} && !works{index}) token{index} = false, token{(index + 1) % count} = true; }} else"
        for index in range(count)
    ]
    return problem(start, [*moves, "{}"], f"!(works0 && works{count // 2})")


FAMILIES: dict[str, Callable[[int], str]] = {
    "twin counters": twin_counters,
    "Johnson counter": johnson_counter,
    "token ring": token_ring,
}


def measure(ipsmp: Path, file: Path, engine: str, timeout: int) -> str:
    command = [str(ipsmp), "verify", str(file), "--engine", engine, "--timeout", str(timeout), "--format", "json"]
    started = time.monotonic()
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    seconds = time.monotonic() - started
    if result.returncode == 0:
        return f"{seconds:.2f}"
    if result.returncode != 5:
        raise SystemExit(f"{engine} on {file.name} should be realizable:\n{result.stdout}{result.stderr}")
    return f"> {timeout}" if "time limit" in json.loads(result.stdout)["reason"] else "gave up"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ipsmp", type=Path, default=Path(__file__).parents[1] / "target/release/ipsmp")
    parser.add_argument("--timeout", type=int, default=10, help="seconds for each run")
    parser.add_argument("--bits", type=int, nargs="+", default=[8, 16, 32, 48, 64], help="sizes of the state")
    options = parser.parse_args()
    print(f"| family | engine | {' | '.join(f'{size} bits' for size in options.bits)} |")
    print("| --- | --- |" + " ---: |" * len(options.bits))
    with tempfile.TemporaryDirectory() as folder:
        for name, family in FAMILIES.items():
            files = [Path(folder, f"{family.__name__}_{size}.c") for size in options.bits]
            for file, size in zip(files, options.bits, strict=True):
                file.write_text(family(size))
            for engine in ENGINES:
                cells = [measure(options.ipsmp, file, engine, options.timeout) for file in files]
                print(f"| {name} | `{engine}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
