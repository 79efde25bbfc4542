"""Settings that make the program's own processes quicker."""

import atexit
import gc
import os

_VARIABLES = {
    # The workers already take every core.
    "OPENBLAS_NUM_THREADS": "1",
    # Glibc would hand each batch of draws back to the system, and fault it in again.
    "MALLOC_MMAP_THRESHOLD_": str(32 * 2**20),
    "MALLOC_TRIM_THRESHOLD_": str(128 * 2**20),
}


def tune_this_process() -> None:
    """And those that it starts, unless the user has set the variables."""
    for name, value in _VARIABLES.items():
        os.environ.setdefault(name, value)
    # Modules, order books and laid-out pages are many objects and next to no garbage. At the usual
    # threshold a fifth of the time goes to searching them, and up to a second on the way out.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
