"""Measures what each engine adds to the portfolio, and prints a table.

Each task is run once by default, and once more without the engine that answered it. An engine earns its place by the
tasks that are lost without it, or by the time that they take longer. With --settings, each of those is left out in
turn, from the tasks that its engine answered.
"""

import argparse
import json
import os
import subprocess
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.tasks import Task, read_tasks


@dataclass
class Contribution:
    answered: int = 0
    lost: list[str] = field(default_factory=list)
    seconds_saved: float = 0
    """On the tasks that others answer too."""


def answer(options: argparse.Namespace, task: Task, without: list[str]) -> tuple[str, float] | None:
    """The engine that answers, and its time."""
    command = [options.ipsmp, task.command, "--format=json", f"--timeout={options.timeout}", *task.arguments]
    environment = {**os.environ, "IPSMP_WITHOUT_ENGINES": ",".join(without)}
    run = subprocess.run(command, cwd=task.folder, env=environment, capture_output=True, check=False)
    if run.returncode not in (0, 10):
        return None
    result = json.loads(run.stdout)
    return result["engine"], result["seconds"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m benchmarks.portfolio", description=__doc__)
    add = parser.add_argument
    add("inputs", type=Path, nargs="+", help="folders of programs, or .tsv files with the columns task and arguments")
    add("--root", type=Path, help="where the tables' relative paths start (default: their folders)")
    add("--without", nargs="+", default=[], metavar="ENGINE[:SETTING]", help="leave these out of every run")
    add("--settings", nargs="+", default=[], metavar="ENGINE:SETTING", help="measure these, and not whole engines")
    add("--timeout", type=float, default=10, metavar="SECONDS", help="for each run (default: 10)")
    add("--ipsmp", type=os.path.abspath, default="target/release/ipsmp", metavar="PROGRAM")
    options = parser.parse_args()
    try:
        tasks = [task for inputs in options.inputs for task in read_tasks(inputs, options.root)]
    except (OSError, ValueError) as error:
        parser.error(str(error))

    contributions: defaultdict[str, Contribution] = defaultdict(Contribution)
    for task in tasks:
        if not (first := answer(options, task, options.without)):
            continue
        engine, seconds = first
        settings = [setting for setting in options.settings if setting.startswith(f"{engine}:")]
        for measured in settings if options.settings else [engine]:
            own = contributions[measured]
            own.answered += 1
            if second := answer(options, task, [*options.without, measured]):
                own.seconds_saved += second[1] - seconds
            else:
                own.lost.append(task.name)

    print("| engine | answers | seconds saved | lost without it |\n| --- | ---: | ---: | --- |")
    for engine, own in sorted(contributions.items(), key=lambda entry: -entry[1].answered):
        print(f"| `{engine}` | {own.answered} | {own.seconds_saved:.1f} | {', '.join(own.lost)} |")


if __name__ == "__main__":
    main()
