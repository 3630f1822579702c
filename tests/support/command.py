"""Run the `tvsat` command, in this process or as installed."""

import io
import json
import shutil
import subprocess
import sysconfig
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from tvsat.cli.app import execute

PROGRAM = shutil.which("tvsat", path=sysconfig.get_path("scripts")) or "tvsat"


class Finished(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        return [json.loads(line) for line in self.out.splitlines()]


def tvsat(*arguments):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = execute(list(map(str, arguments)))
    return Finished(status, out.getvalue(), err.getvalue())


def installed(*arguments, **options):
    """Keywords go to `subprocess.run`."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 300, **options}
    done = subprocess.run([PROGRAM, *map(str, arguments)], encoding="utf-8", **options)
    return Finished(done.returncode, done.stdout, done.stderr)
