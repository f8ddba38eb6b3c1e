"""The default number of threads."""

import math
import os
from functools import cache

from moshbrac._base import limits

_quota = cache(limits.cpu_quota)  # reading it takes as long as a small table


def default_threads() -> int:
    """Return the CPUs that this process may run on, capped by its quota and the environment."""
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    cpus = math.ceil(min(cpus, _quota()))
    own = os.environ.get("MOSHBRAC_NUM_THREADS", "").strip()
    # OpenMP lists one number per nesting level. Its mistakes are not ours to report.
    cap = own or os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    if cap.isdecimal() and int(cap) > 0:
        return min(cpus, int(cap))
    if own:
        raise ValueError(f"MOSHBRAC_NUM_THREADS must be a positive whole number, not {own!r}")
    return cpus
