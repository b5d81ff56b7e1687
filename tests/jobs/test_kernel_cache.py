import os
import subprocess
import sys

import pytest

from persian_nlp.kernel_cache import NOTICE

CALLEE = "from persian_nlp.kernels import step\n@step\ndef factor(): return {}\n"
CALLER = """
import sys
from callee import factor
from persian_nlp.kernel_cache import announce_compiling
from persian_nlp.kernels import kernel

@kernel
def scaled(number): return factor() * number

with announce_compiling(print):
    print(scaled(eval(sys.argv[1])))
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "callee.py").write_text(CALLEE.format(2))
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "tmp").mkdir()

    def start(number, **variables):
        inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
        env = {**inherited, "TMPDIR": str(tmp_path / "tmp"), **variables}
        command = [sys.executable, "-B", tmp_path / "caller.py", repr(number)]
        return subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True)

    return start


def lines(process):
    return process.communicate()[0].splitlines()


def test_workers_that_start_together_leave_a_right_cache_that_follows_callees(start, tmp_path):
    assert [lines(process)[-1] for process in [start(3), start(1.5), start(3)]] == ["6", "3.0", "6"]
    assert (lines(start(3)), lines(start(1.5))) == (["6"], ["3.0"])
    (tmp_path / "callee.py").write_text(CALLEE.format(5))
    assert lines(start(3)) == [NOTICE, "15"]


def test_an_install_and_a_home_that_cannot_be_written(start, tmp_path):
    # A file in the folder's place stops root too, as permissions would not.
    (tmp_path / "__pycache__").touch()
    home = {"XDG_CACHE_HOME": str(tmp_path / "__pycache__")}
    assert lines(start(3, **home)) == [NOTICE, "6"]
    assert lines(start(3, **home)) == ["6"]
    (private,) = (tmp_path / "tmp").iterdir()
    private.chmod(0o777)
    assert lines(start(3, **home)) == [NOTICE, "6"]
