import json
import subprocess
import sys

import pytest

import pitoolbox as pt


@pytest.fixture
def judge(shared, tmp_path):
    """The verdict of the independent checker on a network."""

    def run(case, network, least=0.0):
        path = pt.write_network(network, tmp_path / "judged.json")
        command = [sys.executable, shared / "check_network.py", case, path, str(least)]
        return json.loads(subprocess.run(command, capture_output=True, check=False).stdout)

    return run
