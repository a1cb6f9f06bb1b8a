"""Random closed programs with contracts, against the same programs with their clauses defined away.

A proof by contracts must imply the plain one. The clauses are drawn without a look at the bodies, but mostly from those that
fit, so that many programs are proved. The same programs also test what `ipsmp infer` prints.
"""

import json
import subprocess
from dataclasses import dataclass, field, replace
from pathlib import Path
from random import Random

from campaigns import write
from tools import Check, Verifier

PRELUDE = """#include <errno.h>
#include <stdlib.h>
#include <string.h>
int __VERIFIER_nondet_int(void);
int g, cells[4];
"""
AWAY = "".join(f"#define __CPROVER_{name}(...)\n" for name in ["requires", "ensures", "assigns", "frees"])
CHECKS = [[], [], ["--check", "leak"], ["--check", "termination"], ["--check", "unsigned-overflow,conversion"]]
# The share of the choices that are made from all, and not from what fits.
MISCHIEF = 0.07


@dataclass(frozen=True)
class Effect:
    """A statement of a body, with clauses that are true of it alone. `$` stands for `__CPROVER_`."""

    statement: str
    requires: str = ""
    assigns: str = ""
    ensures: str = ""
    frees: str = ""


def valid(random: Random, pointer: str, cells: str = "1") -> str:
    predicate = random.choice(["is_fresh", "is_fresh", "rw_ok", "w_ok"])
    return f"${predicate}({pointer}, {cells} * sizeof(int))"


def effects(random: Random) -> list[Effect]:
    """Of a function `int *f(int *p, int *q, int n)`, whose result is `r`."""
    k, at = random.randrange(1, 4), random.randrange(2)
    p, q, small = valid(random, "p", "2"), valid(random, "q"), "0 <= n && n <= 2"
    return [
        Effect(f"p[{at}] = {k};", p, f"p[{at}]", f"p[{at}] == {k}"),
        Effect(f"*q = {k};", q, "*q", f"*q == {k}"),
        Effect("*q = n;", q, "$object_whole(q)", "*q == n"),
        Effect(f"if (q) *q = {k};", random.choice([f"!q || {q}", f"{q} || !q"]), "q: *q", f"q ==> *q == {k}"),
        Effect(f"g = {k};", "", "g", f"g == {k}"),
        Effect("g = g & 1;", "", "g", "g == ($old(g) & 1)"),
        Effect(f"cells[n] = {k};", small, "cells[n]", f"cells[n] == {k}"),
        Effect("g = *q;", "$r_ok(q, sizeof(int))", "g", "g == $old(*q)"),
        Effect("if (p[0] > 0) g = 1;", p, "g", "$old(p[0]) > 0 ==> g == 1"),
        Effect("g = 6 / n;", "n > 0", "g", "g <= 6"),
        Effect(
            f"for (int i = 0; i < n; i++) p[i] = {k};",
            f"{small} && {valid(random, 'p', 'n')}",
            "$object_upto(p, n * sizeof(int))",
            f"$forall {{ int i; 0 <= i && i < n ==> p[i] == {k} }}",
        ),
        Effect("memset(p, 0, 2 * sizeof(int));", p, "$object_from(p)", "p[1] == 0"),
        Effect("free(q);", "$is_fresh(q, sizeof(int))", frees="q"),
        Effect(f"errno = {k};", "", "errno", f"errno == {k}"),
        Effect(f"r = malloc(sizeof(int)); if (r) *r = {k};", "", "", f"!@ || ($is_fresh(@, sizeof(int)) && *@ == {k})"),
        Effect("r = malloc(sizeof(int));", "", "", "$is_fresh(@, sizeof(int)) || !@"),
        Effect("r = q;", q, "", random.choice(["@ == q", "$pointer_equals(@, q)", "$r_ok(@, sizeof(int))"])),
        Effect("r = p + 1;", p, "", random.choice(["$same_object(@, p)", "$pointer_in_range_dfcc(p, @, p + 1)"])),
        Effect("r = &g;", "", "", "$w_ok(@, sizeof(int))"),
        Effect("{ static int calls; calls ^= 1; g = calls; }", "", "g", "0 <= g || g < 0"),
        Effect("while (n > 0) n -= 1;", small),
        Effect("while (n == 2) {}", "n != 2"),
        Effect("if (n == 1) abort();", "n != 1"),
    ]


@dataclass
class Function:
    name: str
    effects: list[Effect]
    clauses: list[str] = field(default_factory=list)

    def text(self) -> str:
        body = "".join(f"  {effect.statement}\n" for effect in self.effects)
        head = "".join(f"{line}\n" for line in [f"int *{self.name}(int *p, int *q, int n)", *self.clauses])
        return f"{head}{{\n  int *r = 0;\n{body}  return r;\n}}\n"


def function(random: Random, name: str, callee: Function | None) -> Function:
    known = effects(random)
    own = random.sample(known, random.choice([1, 1, 2]))
    stated = list(own)
    if callee:
        arguments = "p, q, n" if random.random() < 0.8 else random.choice(["q, p, n", "p, p, n", "p, &g, n", "p, q, 1"])
        own = [replace(callee.effects[0], statement=f"r = {callee.name}({arguments});"), *own[1:]]
        stated = [*callee.effects, *own[1:]]

    def parts(name: str) -> list[str]:
        chosen = [random.choice(known) if random.random() < MISCHIEF else effect for effect in stated]
        return list(dict.fromkeys(filter(None, (getattr(effect, name) for effect in chosen))))

    clauses = [f"$requires({condition})" for condition in parts("requires")]
    clauses += [f"$assigns({'; '.join(parts('assigns'))})", *(f"$frees({pointer})" for pointer in parts("frees"))]
    clauses += [f"$ensures({condition.replace('@', '$return_value')})" for condition in parts("ensures")]
    return Function(name, own, clauses)


def caller(random: Random, callee: Function) -> str:
    def usually(common: list[str], rare: list[str]) -> str:
        return random.choice(rare if random.random() < 4 * MISCHIEF else common)

    facts = ["g == 0", "a[0] == 5", "a[1] == 6", "a[2] == 7", "b == 8", "errno == 0", "cells[3] == 0", "r != a"]
    facts += [f"{place} == {k}" for place in ["g", "a[0]", "a[1]", "b"] for k in (1, 2, 3)]
    frees = any(effect.frees for effect in callee.effects)
    first = usually(["a"], ["a + 1", "a + 2", "cells", "unset", "h", "0"])
    second = usually(["h"] if frees else ["&b", "h"], ["a", "a + 1", "a + 2", "&g", "cells + 1", "unset", "h + 1", "0"])
    uses = ["if (r) b = *r;", "if (r) *r = 1;", "*r = 2;", "free(r);", "*h = 1;", "if (unset[0]) b = 1;", "b = 6 / g;"]
    uses += ["if (r && *r) b = 1;", 'if (r) { *r = 9; $assert(b != 9 && g != 9 && a[1] != 9, ""); }']
    lines = [
        "int a[3] = {5, 6, 7}, b = 8, unset[2], n = __VERIFIER_nondet_int(), *h = calloc(2, sizeof(int));",
        f"if (!h || n < {usually(['1'], ['-1', '0'])} || n > {usually(['1', '2'], ['3', '4'])}) return free(h), 0;",
        "errno = 0;",
        f"int *r = {callee.name}({first}, {second}, n);",
        *[f'$assert({random.choice(facts[:8] if random.random() < 0.8 else facts)}, "");'] * (random.random() < 0.5),
        *[random.choice(uses)] * (random.random() < 0.5),
        usually([""] if frees else ["free(h);"], ["", "free(h);"]),
    ]
    return "int main(void) {\n" + "".join(f"  {line}\n" for line in lines) + "}\n"


def program(seed: int) -> tuple[list[Function], str]:
    random = Random(seed)
    functions = [function(random, "inner", None)]
    if random.random() < 0.3:
        functions.append(function(random, "outer", functions[0]))
    return functions, caller(random, functions[-1])


def text_of(functions: list[Function], main: str) -> str:
    return (PRELUDE + "".join(each.text() for each in functions) + main).replace("$", "__CPROVER_")


def compare(part: str, source: Path, flags: list[str], verifier: Verifier) -> list[Check]:
    modular = verifier.expect(part, ["check", *flags], source, None)
    if modular.detail != "safe":
        return [modular]
    plain = write(source.with_suffix(".plain.c"), AWAY + source.read_text())
    return [modular, verifier.expect(f"{part}, plain", ["check", *flags], plain, "safe")]


def check_contracts(seeds: range, verifier: Verifier, folder: Path) -> list[list[Check]]:
    def check(seed: int) -> list[Check]:
        source = write(folder / f"contracts{seed}.c", text_of(*program(seed)))
        return compare("contracts", source, CHECKS[seed % len(CHECKS)], verifier)

    return [check(seed) for seed in seeds]


def check_inferred(seeds: range, verifier: Verifier, folder: Path) -> list[list[Check]]:
    return [inferred(seed, verifier, folder) for seed in seeds]


def inferred(seed: int, verifier: Verifier, folder: Path) -> list[Check]:
    """What `infer` prints must pass the check, and then serve several callers as a written contract does."""
    functions = [replace(each, clauses=[]) for each in program(seed)[0]]
    bare = write(folder / f"inferred{seed}.bare.c", text_of(functions, ""))
    command = [
        str(verifier.binary),
        "infer",
        str(bare),
        "--format=json",
        "--jobs=1",
        f"--timeout={10 * verifier.timeout}",
    ]
    finished = subprocess.run(command, capture_output=True, text=True, check=False)
    if finished.returncode not in (0, 5):
        return [Check("infer", "crash", finished.stderr[:500], command)]
    found = {each["function"]: each["clauses"] for each in json.loads(finished.stdout)["contracts"]}
    functions = [replace(each, clauses=found.get(each.name) or []) for each in functions]
    if not any(each.clauses for each in functions):
        return [Check("infer", "unknown", "no contract", command)]
    checks = [verifier.expect("infer", ["check"], write(folder / f"inferred{seed}.c", text_of(functions, "")), "safe")]
    for index in range(4):
        main = caller(Random(f"{seed} {index}"), functions[-1])
        source = write(folder / f"inferred{seed}-{index}.c", text_of(functions, main))
        checks += compare("inferred", source, [], verifier)
    return checks
