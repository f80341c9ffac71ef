import json
import os
import subprocess
import sys

import pytest

os.environ["MPLBACKEND"] = "agg"
# PyTorch is large, and has a script of its own.
collect_ignore = ["test_torch.py"]


@pytest.fixture
def command(tmp_path):
    """Runs the package's command on a problem, and gives what it prints as JSON."""

    def run(name, problem, *options):
        path = tmp_path / "problem.toml"
        path.write_text(problem.to_toml(), encoding="utf-8")
        return json.loads(subprocess.check_output([sys.executable, "-m", "lepage", name, path, "--json", *options]))

    return run
