"""Runs Python, with the given arguments, on a stand-in host."""

import subprocess
import sys
import tempfile

from tests.gpu.stand_in.host import StandInHost

with tempfile.TemporaryDirectory() as folder:
    sys.exit(subprocess.call([sys.executable, *sys.argv[1:]], env=StandInHost(folder).environment()))
