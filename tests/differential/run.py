#!/usr/bin/env python3
"""Differential testing: random programs run natively, in the interpreter and through the verifier.

Exits with 1 if a verdict is wrong or ipsmp crashes, and then keeps the programs. It also does if most runs against false
proofs reach the time limit.
"""

import argparse
import re
import shlex
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import uncovered
from campaigns import check_csmith, check_generated, check_projects
from cycles import check_cycles
from judging import SUMMARY, TwinCampaign
from modular import check_contracts, check_inferred
from sanitised import check_sanitised
from schedules import check_schedules
from tools import Check, Verifier

BATCH = 20
RESULTS = ["right", "unknown", "timeout", "wrong", "crash"]
# For each family of twins, the default number of pairs and what they test.
TWINS = {
    "misuses": (8, "one argument of a library function"),
    "protocols": (4, "formats, allocators, locks and threads"),
    "accesses": (4, "the bounds of arrays"),
    "edges": (4, "scopes, constants and arithmetic"),
}
Campaign = Callable[[range, Verifier, Path], list[list[Check]]]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("ipsmp", type=Path, help="the binary to test")
    parser.add_argument("--programs", type=int, default=20, help="how many test arithmetic, loops and memory")
    parser.add_argument("--projects", type=int, default=20, help="how many test linking, addresses and the library")
    parser.add_argument("--hazards", type=int, default=20, help="how many test the checks against the sanitizers")
    parser.add_argument("--threads", type=int, default=10, help="how many test threads against all schedules")
    parser.add_argument("--loops", type=int, default=10, help="how many test termination against state graphs")
    parser.add_argument("--contracts", type=int, default=10, help="how many test contracts against plain checks")
    parser.add_argument("--inferred", type=int, default=2, help="how many test inferred contracts likewise")
    parser.add_argument("--csmith", type=int, default=3, help="how many come from Csmith")
    for family, (default, subject) in TWINS.items():
        parser.add_argument(f"--{family}", type=int, default=default, help=f"how many pairs of twins test {subject}")
    parser.add_argument("--native", type=float, default=0.5, help="the share of the twins that also run natively")
    parser.add_argument("--properties", type=float, default=0.5, help="the share that test summaries and added checks")
    parser.add_argument("--only", metavar="PATTERN", help="test only twins, and only those whose label matches")
    parser.add_argument("--seed", type=int, default=0, help="of the first program of each kind")
    parser.add_argument("--jobs", type=int, default=2, help="how many programs are tested at once")
    parser.add_argument("--timeout", type=float, default=0.5, help="for each run of ipsmp, in seconds")
    parser.add_argument("--keep", action="store_true", help="keep the programs, and list the unknown ones too")
    options = parser.parse_args()

    verifier = Verifier(options.ipsmp.resolve(), options.timeout)
    folder = Path(tempfile.mkdtemp(prefix="ipsmp-differential-"))
    counts: dict[Campaign, int] = {}
    if options.only is None:
        counts |= {
            check_generated: options.programs,
            check_projects: options.projects,
            check_sanitised: options.hazards,
        }
        counts |= {check_schedules: options.threads, check_cycles: options.loops}
        counts |= {check_contracts: options.contracts, check_inferred: options.inferred}
    else:
        options.csmith = 0
    for family in TWINS:
        counts[TwinCampaign(family, options.only or "", options.native, options.properties)] = getattr(options, family)
    with ThreadPoolExecutor(options.jobs) as pool:
        jobs = [
            pool.submit(campaign, batch, verifier, folder)
            for campaign, count in counts.items()
            for batch in batches(range(options.seed, options.seed + count))
        ]
        jobs += [pool.submit(check_csmith, options.seed + index, verifier, folder) for index in range(options.csmith)]
        programs = [checks for job in jobs for checks in job.result()]

    checks = [check for checks in programs for check in checks]
    faults = [check for check in checks if check.result in ("wrong", "crash")]
    summaries = [check for check in checks if check.engine == SUMMARY]
    cut_short = [check for check in summaries if check.result == "timeout"]
    listed = [check for check in checks if check.result != "right"] if options.keep else faults + cut_short
    for line in dict.fromkeys(map(describe, listed)):
        print(line)
    print(f"{len(programs)} programs")
    summarise(checks)
    if cut_short:
        print(
            f"{len(cut_short)} of {len(summaries)} runs against false proofs reached the time limit, and show nothing"
        )
    uncovered.report()
    has_failed = bool(faults) or 2 * len(cut_short) > len(summaries)
    if not has_failed and not options.keep:
        shutil.rmtree(folder)
    return int(has_failed)


def describe(check: Check) -> str:
    label = f"{check.label}: " if check.label else ""
    return f"{check.result}: {shlex.join(check.command)}\n  {label}{check.detail}"


def batches(seeds: range) -> list[range]:
    return [seeds[start : start + BATCH] for start in range(0, len(seeds), BATCH)]


def summarise(checks: list[Check]) -> None:
    counts = Counter((check.engine, check.result) for check in checks)
    print(f"{'engine':18}", *(f"{result:>8}" for result in RESULTS))
    for engine in sorted({check.engine for check in checks}):
        print(f"{engine:18}", *(f"{counts[engine, result]:8}" for result in RESULTS))
    reasons = Counter(re.sub(r" at \S+:\d+", "", check.detail) for check in checks if check.result == "unknown")
    for reason, count in reasons.most_common(8):
        print(f"{count:6} unknown: {reason}")


if __name__ == "__main__":
    sys.exit(main())
