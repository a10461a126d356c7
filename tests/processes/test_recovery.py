"""Faults, against real processes."""

import shutil
import subprocess
import sys

import pytest

from tests.processes.conftest import ROOT

pytestmark = pytest.mark.processes


@pytest.mark.skipif(not shutil.which("redis-server"), reason="Redis is not installed")
def test_a_short_run_of_faults_loses_nothing(install):
    command = [sys.executable, "-m", "benchmarks.torture", "--seed", "2", "--days", "1"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Seed 2 holds" in done.stdout
