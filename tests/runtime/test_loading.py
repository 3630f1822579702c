import subprocess
import sys

WATCH_AN_IMPORT = """
import sys
from tvsat.runtime.loading import is_compiling, is_loading

seen = set()

class Spy:
    def find_spec(self, *_):
        seen.add((is_loading(), is_compiling()))

sys.meta_path.insert(0, Spy())
import numba
print(seen, is_loading())
"""


def test_importing_the_compiler_is_not_compiling():
    assert subprocess.check_output([sys.executable, "-c", WATCH_AN_IMPORT], text=True) == "{(True, False)} False\n"
