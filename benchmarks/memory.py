"""Samples the memory of a process and its descendants, from Linux's /proc."""

import contextlib
import re
import threading
from collections import defaultdict
from pathlib import Path

INTERVAL = 0.1


class MemoryGauge(threading.Thread):
    def __init__(self, root: int) -> None:
        super().__init__(daemon=True)
        self.root = root
        self.peak_kilobytes = 0
        self.has_ended = threading.Event()

    def run(self) -> None:
        while not self.has_ended.wait(INTERVAL):
            self.peak_kilobytes = max(self.peak_kilobytes, sum(map(kilobytes_of, family(self.root))))


def family(root: int) -> list[int]:
    children = defaultdict(list)
    for folder in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError, IndexError):
            # The name, in brackets, may hold anything. The state and the parent follow it.
            children[int((folder / "stat").read_bytes().rpartition(b")")[2].split()[1])].append(int(folder.name))
    members = [root]
    for member in members:
        members += children.pop(member, [])
    return members


def kilobytes_of(process: int) -> int:
    """Its proportional set size, so that pages which forked processes share count once."""
    try:
        match = re.search(rb"^Pss: +(\d+)", Path(f"/proc/{process}/smaps_rollup").read_bytes(), re.MULTILINE)
    except OSError:
        return 0
    return int(match[1]) if match else 0
