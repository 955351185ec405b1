import math

import pytest

from declarisk_fault_tree.engine.jit import Kernel


@pytest.fixture(scope="module", params=["interpreted", "compiled"])
def either_way(request):
    """Run the kernels one way only, whatever the amount of work."""
    before = Kernel.allowance
    Kernel.allowance = math.inf if request.param == "interpreted" else -math.inf
    yield
    Kernel.allowance = before
