import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.slow
def test_quick_mode_checks_every_answer():
    command = [sys.executable, "-m", "benchmarks", "--quick"]
    table = subprocess.run(
        command, cwd=Path(__file__).parents[2], check=True, stdout=subprocess.PIPE, text=True
    ).stdout
    rows = table.splitlines()
    assert len([row for row in rows if row.startswith("| ") and "skipped" not in row]) > 150
    assert all("is not installed" in row for row in rows if "skipped" in row)
