"""Compares verdicts on small programs with threads with a plain enumeration of all their schedules."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from random import Random

from campaigns import write
from tools import NO_CHECKS, Check, Verifier

ENGINES = ["houdini:integers", "spacer", "bmc:bits", "explore"]
VARIABLES = ["first", "second", "atomic", "lock", "other_lock"]
ATOMIC, LOCKS = 2, [3, 4]
VALUES = 4
PRELUDE = """#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
int first, second;
atomic_int atomic;
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER, other_lock = PTHREAD_MUTEX_INITIALIZER;
pthread_t threads[4];
"""
SYNTAX = {
    "load": "own = {name};",
    "store": f"{{name}} = (own + {{number}}) % {VALUES};",
    "await": "while ({name} != {number}) {{}}",
    "swap": "own = atomic_exchange(&{name}, {number});",
    "lock": "pthread_mutex_lock(&{name});",
    "unlock": "pthread_mutex_unlock(&{name});",
    "create": "pthread_create(&threads[{number}], 0, run{number}, 0);",
    "join": "pthread_join(threads[{number}], 0);",
    "assert": "assert(own != {number});",
}


@dataclass(frozen=True)
class Step:
    """At most one access to what threads share."""

    action: str
    variable: int = 0
    number: int = 0
    # The step is skipped unless the thread's own variable has this value.
    guard: int | None = None

    def text(self) -> str:
        guard = "" if self.guard is None else f"if (own == {self.guard}) "
        return f"  {guard}{SYNTAX[self.action].format(name=VARIABLES[self.variable], number=self.number)}\n"

    def is_skipped(self, own: int) -> bool:
        return self.guard not in (None, own)


# For each thread its next step, or -1 before it starts; its own variable; and the shared variables.
State = tuple[tuple[int, ...], tuple[int, ...], tuple[int, ...]]
Threads = list[list[Step]]


def random_steps(random: Random, discipline: float) -> list[Step]:
    """`discipline` is how likely an access is to hold the lock of its variable."""
    steps: list[Step] = []
    for _ in range(random.randint(1, 2)):
        variable = random.randint(0, ATOMIC)
        actions = ["load", "load", "store", "store", "await" if random.random() < 0.3 else "store"]
        actions += ["swap"] * 2 * (variable == ATOMIC)
        body = [
            Step(random.choice(actions), variable, random.randrange(VALUES), random.choice([None, None, None, 0, 1]))
            for _ in range(random.randint(1, 3))
        ]
        if variable != ATOMIC and random.random() < discipline:
            lock = LOCKS[variable] if random.random() < 0.9 else random.choice(LOCKS)
            body = [Step("lock", lock), *body, Step("unlock", lock)]
        steps += body
    return steps + [Step("assert", number=random.randrange(1, VALUES))] * (random.random() < 0.3)


def generate(seed: int) -> Threads:
    random = Random(seed)
    discipline = random.choice([0, 0.8, 1])
    others = range(1, random.randint(3, 4))
    main = [Step("create", number=thread) for thread in others]
    position = random.randint(0, len(main))
    main[position:position] = random_steps(random, discipline)
    main += [Step("join", number=thread) for thread in others if random.random() < 0.9]
    main += [Step("load", random.randint(0, ATOMIC)), Step("assert", number=random.randrange(VALUES))]
    return [main, *(random_steps(random, discipline) for _ in others)]


def source_of(threads: Threads) -> str:
    heads = ["int main(void)", *(f"void *run{thread}(void *unused)" for thread in range(1, len(threads)))]
    bodies = ("".join(step.text() for step in steps) for steps in threads)
    functions = [
        f"{head} {{\n  int own = 0;\n{body}  return 0;\n}}\n" for head, body in zip(heads, bodies, strict=True)
    ]
    return PRELUDE + "".join(reversed(functions))


def after(threads: Threads, state: State, thread: int, step: Step) -> State | None:
    """None if the step has to wait."""
    places, owns, shared = (list(part) for part in state)
    places[thread] += 1
    match "skip" if step.is_skipped(owns[thread]) else step.action:
        case "load":
            owns[thread] = shared[step.variable]
        case "store":
            shared[step.variable] = (owns[thread] + step.number) % VALUES
        case "swap":
            owns[thread], shared[step.variable] = shared[step.variable], step.number
        case "await" if shared[step.variable] != step.number:
            return None
        case "lock" if shared[step.variable]:
            return None
        case "lock" | "unlock":
            shared[step.variable] = step.action == "lock"
        case "create":
            places[step.number] = 0
        case "join" if places[step.number] < len(threads[step.number]):
            return None
    return tuple(places), tuple(owns), tuple(shared)


def next_steps(threads: Threads) -> Iterator[list[tuple[Step, int]]]:
    """For each reachable state, the step that each thread has next and does not skip, with its own variable."""
    start: State = ((0, *[-1] * (len(threads) - 1)), (0,) * len(threads), (0,) * len(VARIABLES))
    seen, pending = {start}, [start]
    while pending:
        state = pending.pop()
        places, owns, _ = state
        steps = {it: threads[it][place] for it, place in enumerate(places) if 0 <= place < len(threads[it])}
        yield [(step, owns[thread]) for thread, step in steps.items() if not step.is_skipped(owns[thread])]
        for thread, step in steps.items():
            successor = None if fails(step, owns[thread]) else after(threads, state, thread, step)
            if successor and successor not in seen:
                seen.add(successor)
                pending.append(successor)


def fails(step: Step, own: int) -> bool:
    return step.action == "assert" and own == step.number


def race(steps: list[tuple[Step, int]]) -> bool:
    plain = [step for step, _ in steps if step.action in ("load", "store", "await") and step.variable != ATOMIC]
    return any(a.variable == b.variable and "store" in (a.action, b.action) for a, b in combinations(plain, 2))


def check_schedules(seeds: range, verifier: Verifier, folder: Path) -> list[list[Check]]:
    races = write(folder / f"races{seeds.start}.prp", "CHECK( init(main()), LTL(G ! data-race) )\n")
    checks = []
    for seed in seeds:
        threads = generate(seed)
        source = write(folder / f"threads{seed}.c", source_of(threads))
        states = list(next_steps(threads))
        violated = [any(fails(*step) for steps in states for step in steps), any(map(race, states))]
        checks.append(
            [
                verifier.check(source, engine, flags, {()} if is_violated else set())
                for flags, is_violated in zip([NO_CHECKS, ["--property", str(races)]], violated, strict=True)
                for engine in ("auto", ENGINES[seed % len(ENGINES)])
            ]
        )
    return checks
