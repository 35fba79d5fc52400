"""Running a whole process, with all that it starts, and measuring it."""

import ctypes
import os
import resource
import subprocess
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

PR_SET_CHILD_SUBREAPER = 36


@dataclass
class Cost:
    cpu_seconds: float
    clock_seconds: float
    peak_mebibytes: float


def family(process: int) -> list[int]:
    members = [process]
    for listing in Path(f"/proc/{process}/task").glob("*/children"):
        members += [member for child in listing.read_text().split() for member in family(int(child))]
    return members


def resident_mebibytes(process: int) -> float:
    """Of a process and its descendants together."""
    with suppress(OSError):
        pages = sum(int(Path(f"/proc/{member}/statm").read_text().split()[1]) for member in family(process))
        return pages * resource.getpagesize() / 2**20
    return 0


def wait_for_orphans() -> list[resource.struct_rusage]:
    usages = []
    with suppress(ChildProcessError):
        while True:
            usages.append(os.wait4(-1, 0)[2])
    return usages


def measure(command: list[str], output: Path, statuses: tuple[int, ...] = (0,)) -> Cost:
    """Runs `command` with its standard output in `output`. No other child of this process may be running."""
    # The graph store's process outlives its parent by a moment, and must count too.
    ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    # That of an earlier server must not.
    wait_for_orphans()
    peaks, ended = [0.0], threading.Event()
    with output.open("wb") as sink:
        began = time.perf_counter()
        process = subprocess.Popen(command, stdout=sink, stderr=subprocess.DEVNULL)

    def watch() -> None:
        while not ended.wait(0.1):
            peaks.append(resident_mebibytes(process.pid))

    threading.Thread(target=watch).start()
    _, status, usage = os.wait4(process.pid, 0)
    clock, usages = time.perf_counter() - began, [usage]
    ended.set()
    usages += wait_for_orphans()
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in statuses:
        raise subprocess.CalledProcessError(process.returncode, command)
    cpu = sum(usage.ru_utime + usage.ru_stime for usage in usages)
    return Cost(cpu, clock, max(peaks + [usage.ru_maxrss / 1024 for usage in usages]))


def median(costs: list[Cost]) -> Cost:
    return sorted(costs, key=lambda cost: cost.cpu_seconds)[len(costs) // 2]
