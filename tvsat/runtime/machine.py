"""The cores and the memory that this process may use."""

import math
import os
import re
import sys
import time
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

SAFE_SHARE = 0.6
# For cgroup v2 and v1: the mount point, the limit, the use, and the part of the use that is cache and can be dropped.
_V2 = ("sys/fs/cgroup", "memory.max", "memory.current", "inactive_file")
_V1 = ("sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file")


def available_cores(root: Path = Path("/")) -> int:
    """The cores that this process may run on, within a container's CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        quota = " ".join(_text(root / "sys/fs/cgroup" / name) for name in files)
        if found := re.match(r"(\d+)\s+([1-9]\d*)", quota):
            cores = min(cores, math.ceil(int(found[1]) / int(found[2])))
    return cores


def default_budget() -> int:
    """A safe share of the free memory, looked up at most once in two seconds."""
    return _budget_at(time.monotonic() // 2)


@lru_cache(maxsize=1)
def _budget_at(_period: float) -> int:
    return max(1, int(SAFE_SHARE * free_memory()))


def free_memory(root: Path = Path("/")) -> int:
    """The least of what the machine, each enclosing cgroup and `ulimit -v` leave to this process."""
    return min([_machine_room(root), *_cgroup_room(root), *_address_space_room(root)])


def _machine_room(root: Path) -> int:
    if (kilobytes := _number(root / "proc/meminfo", "MemAvailable:")) is not None:
        return kilobytes << 10
    import psutil

    return int(psutil.virtual_memory().available)


def _cgroup_room(root: Path) -> Iterator[int]:
    for controllers, group in re.findall(r"^\d+:([^:]*):/(.*)$", _text(root / "proc/self/cgroup"), re.MULTILINE):
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, limit_file, use_file, cache = _V1 if controllers else _V2
        # A limit may be set on any ancestor, and a container sees its own group at the mount point.
        for ancestor in (Path(group), *Path(group).parents):
            folder = root / mount / ancestor
            if (limit := _number(folder / limit_file)) is not None:
                used = (_number(folder / use_file) or 0) - (_number(folder / "memory.stat", cache) or 0)
                yield limit - max(0, used)


def _address_space_room(root: Path) -> Iterator[int]:
    if sys.platform == "linux":
        import resource

        limit, _ = resource.getrlimit(resource.RLIMIT_AS)
        if limit != resource.RLIM_INFINITY:
            yield limit - (_number(root / "proc/self/statm") or 0) * os.sysconf("SC_PAGE_SIZE")


def _number(path: Path, label: str = "") -> int | None:
    found = re.search(rf"^{label}\s*(\d+)", _text(path), re.MULTILINE)
    return int(found[1]) if found else None


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
