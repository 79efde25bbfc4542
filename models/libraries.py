"""SciPy, for a process that also uses Pyomo.

Pyomo answers an import of SciPy, earlier or later, by importing half of its packages. That takes a
second in every command and every worker. Unprompted, Pyomo loads them only if it needs them.
"""

import sys

from pyomo.common.dependencies import DeferredImportCallbackFinder

_finders = sys.meta_path
sys.meta_path = [f for f in _finders if not isinstance(f, DeferredImportCallbackFinder)]
try:
    import scipy  # which loads its other packages on first use
    from scipy import sparse
finally:
    sys.meta_path = _finders

__all__ = ["scipy", "sparse"]
