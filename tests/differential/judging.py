"""Holds ipsmp to the labels of twins, and to two properties that need no oracle."""

import re
import subprocess
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import count
from pathlib import Path
from random import Random

import accesses
import arithmetic
import formats
import misuses
import protocols
import scopes
from campaigns import write
from oracles import oracles_for
from tools import NO_CHECKS, SURVEYS, Check, Verifier
from twins import Twins

Generator = Callable[[Random], Iterator[Twins]]
FAMILIES: dict[str, list[Generator]] = {
    "misuses": [misuses.generate],
    "protocols": [formats.generate, protocols.generate],
    "accesses": [accesses.generate],
    "edges": [scopes.generate, arithmetic.generate],
}
# These see a model's summary, where the portfolio would mostly run the model itself.
CLAUSE_ENGINES = ["spacer", "houdini:integers", "bmc:integers", "bmc:bits"]
SUMMARY = "summary"
OPTIONAL_CHECKS = ["leak", "unsigned-overflow", "conversion"]
# These programs are small, so only a slow machine needs this long. A run that is cut short tests nothing.
LEAST_TIMEOUT = 3


@cache
def deck(family: str, only: str, deal: int) -> list[Twins]:
    """Each case of the family once. Another deal has another order and other details."""
    random = Random(f"{family} {deal}")
    cases = [twins for generate in FAMILIES[family] for twins in generate(random) if re.search(only, twins.label)]
    random.shuffle(cases)
    return cases


def drawn(family: str, only: str, seed: int) -> Twins | None:
    for deal in count():
        cases = deck(family, only, deal)
        if not cases or seed < len(cases):
            break
        seed -= len(cases)
    return cases[seed] if cases else None


@dataclass(frozen=True)
class TwinCampaign:
    family: str
    # A pattern for the labels.
    only: str
    # The shares of the twins that run natively, and that are held to the properties.
    native: float
    properties: float

    def __call__(self, seeds: range, verifier: Verifier, folder: Path) -> list[list[Check]]:
        verifier = replace(verifier, timeout=max(verifier.timeout, LEAST_TIMEOUT))
        programs = []
        for seed in seeds:
            if twins := drawn(self.family, self.only, seed):
                random = Random(f"{self.family} trial {seed}")
                is_native, has_properties = random.random() < self.native, random.random() < self.properties
                trial = Trial(twins, folder / f"{self.family}{seed}", verifier, random)
                faulty, mended = trial.verdicts()
                faulty += trial.survey(SURVEYS[seed % 2])
                if is_native:
                    faulty += trial.native()
                if has_properties:
                    faulty += trial.summary() + trial.more_checks(trial.faulty, twins.check)
                    mended += trial.ending()
                programs += [[replace(it, label=twins.label) for it in each] for each in (faulty, mended)]
        return programs


class Trial:
    def __init__(self, twins: Twins, stem: Path, verifier: Verifier, random: Random) -> None:
        self.twins, self.stem, self.verifier, self.random = twins, stem, verifier, random
        self.faulty = self.write("faulty", twins.source(is_faulty=True))
        self.mended = self.write("mended", twins.source(is_faulty=False))
        self.command = ["check", *["--check", "leak"] * (twins.check == "leak")]

    def write(self, name: str, text: str) -> Path:
        return write(Path(f"{self.stem}-{name}{self.twins.suffix}"), text)

    def verdicts(self) -> tuple[list[Check], list[Check]]:
        faulty = self.verifier.expect(
            "faulty", self.command, self.faulty, "unsafe" if self.twins.is_undefined else None
        )
        # Under `check` a failed allocation may reach the assertion, and hide that other executions were dropped.
        plain = [] if self.twins.check else [self.verifier.expect("faulty", ["verify"], self.faulty, "unsafe")]
        return [faulty, *plain], [self.verifier.expect("mended", self.command, self.mended, "safe")]

    def survey(self, engine: str) -> list[Check]:
        """The abstract interpreter must not prove a faulty program."""
        if not self.twins.is_undefined:
            return []
        return [self.verifier.expect(engine, [*self.command, "--engine", engine], self.faulty, "unsafe")]

    def native(self) -> list[Check]:
        """The mended twin must be clean under each oracle, up to the first that sees the fault."""
        for oracle in oracles_for(self.twins):
            try:
                if complaint := oracle.complaint(self.mended, self.twins):
                    return [Check("native", "wrong", f"{oracle.name} blames it: {complaint}", [str(self.mended)])]
            except subprocess.SubprocessError as error:
                detail = f"{oracle.name}: {getattr(error, 'stderr', None) or error}"
                return [Check("native", "crash", detail[:500], [str(self.mended)])]
            try:
                if self.twins.is_harmless and oracle.complaint(self.faulty, self.twins):
                    return [Check("native", "right", oracle.name, [str(self.faulty)])]
            except subprocess.TimeoutExpired:
                break
            except subprocess.CalledProcessError:
                # A compiler may refuse a fault that it can see.
                continue
        return [Check("native", "unknown", "no oracle confirms the fault", [str(self.faulty)])]

    def summary(self) -> list[Check]:
        """An engine that has only the clauses must not prove a faulty program."""
        if not self.twins.is_undefined:
            return []
        command = [*self.command, "--engine", self.random.choice(CLAUSE_ENGINES)]
        return [self.verifier.expect(SUMMARY, command, self.faulty, "unsafe")]

    def ending(self) -> list[Check]:
        """The mended twin is not safe merely because its executions were dropped on the way."""
        source = self.write("ending", self.twins.source(is_faulty=False, ending="assert(0);"))
        return self.more_checks(source, "", must_fail=True)

    def more_checks(self, source: Path, check: str, must_fail: bool = False) -> list[Check]:
        """What one command finds unsafe, no command with more checks finds safe."""
        own = ["--check", check] * bool(check)
        optional = ["--check", self.random.choice(OPTIONAL_CHECKS)]
        ladder = [["verify", *NO_CHECKS, *own], ["verify", *own], ["check", *own], ["check", *own, *optional]]
        weaker, stronger = (ladder[rung] for rung in sorted(self.random.sample(range(len(ladder)), 2)))
        first = self.verifier.expect("fewer", weaker, source, "unsafe" if must_fail else None)
        if first.result != "right" or not first.detail.startswith("unsafe"):
            return [first]
        second = self.verifier.expect("more", stronger, source, "unsafe")
        if second.result == "wrong":
            second = replace(second, detail=f"safe, but unsafe under `{' '.join(weaker)}`")
        return [first, second]
