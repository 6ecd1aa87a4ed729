import os
import platform
import subprocess
import sys

import pytest

FAULTS = """
import resource
import numpy as np
from lowhop_dask.runtime.malloc import reusing_freed_memory

def faults():
    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    for _ in range(100):
        np.ones(100_000)
    print(resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before)

faults()
with reusing_freed_memory():
    with reusing_freed_memory():
        pass
    faults()
faults()
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="the thresholds are glibc's")
def test_a_worker_reuses_memory_only_meanwhile():
    environment = os.environ | {"MALLOC_TRIM_THRESHOLD_": "65536"}
    said = subprocess.check_output([sys.executable, "-c", FAULTS], env=environment, text=True)
    before, meanwhile, after = map(int, said.split())
    assert 10 * meanwhile < min(before, after)
