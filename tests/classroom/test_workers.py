import math
import os
import subprocess
import sys

import pytest

from derive import InputError
from derive.classroom.workers import results


def test_results_keep_their_order():
    with results(math.factorial, range(6), 2) as found:
        assert list(found) == [1, 1, 2, 6, 24, 120]


def test_a_dead_worker_is_reported():
    with pytest.raises(InputError, match="Run the same command again"), results(os._exit, [1, 1, 1], 2) as found:
        list(found)


@pytest.mark.skipif(sys.platform != "linux", reason="reads a process id from /proc")
def test_an_interruption_leaves_no_worker():
    with pytest.raises(KeyboardInterrupt), results(os.readlink, ["/proc/self"] * 50, 1) as found:
        worker = int(next(found))
        raise KeyboardInterrupt
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from derive.classroom.workers import results\nwith results(abs, [-1, -2], 2) as found:\n    print(*found)\n"
    )
    ran = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert (ran.stdout, ran.stderr) == ("1 2\n", "")
