"""Real processes that are killed, time out, or share a store."""

import json
import sqlite3
import subprocess
import time
from contextlib import closing, contextmanager, suppress

import psutil
from support.cluster import cluster, needs_dask
from support.command import PROGRAM
from support.lenses import NAMES, lens_classes

import tvsat

# Backtracking on the Weber-Seifert space at r = 13 never ends, and on the others takes no time.
ENDLESS = ("S3", "weber-seifert", "RP3", "-r", "13", "--engine", "backtrack", "--jobs", "1")


@contextmanager
def census(store, *arguments):
    command = [PROGRAM, "census", *arguments, "--store", str(store), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for_rows(store, table, count):
    for _ in range(1200):
        with suppress(sqlite3.OperationalError), closing(sqlite3.connect(store)) as connection:
            if connection.execute(f"SELECT count(*) FROM {table}").fetchone()[0] >= count:
                return
        time.sleep(0.1)
    raise AssertionError(f"the store never held {count} rows")


def test_values_reach_the_store_while_a_long_one_runs_and_survive_a_kill(tmp_path):
    with census(tmp_path / "tv.db", *ENDLESS) as process:
        wait_for_rows(tmp_path / "tv.db", "invariants", 2)
        assert process.poll() is None
    assert tvsat.sweep("S3", 13, store=tmp_path / "tv.db").reused == 2


def test_a_dead_worker_costs_its_row_only(tmp_path):
    with census(tmp_path / "tv.db", *ENDLESS, "--timeout", "600") as process:
        wait_for_rows(tmp_path / "tv.db", "homology", 2)
        for worker in psutil.Process(process.pid).children():
            worker.kill()
        out, err = process.communicate(timeout=120)
    summary = json.loads(out)
    assert (process.returncode, summary["computed"], summary["unfinished"], summary["classes"]) == (3, 4, 2, 3)
    assert "weber-seifert, r = 13: its worker process" in err


def test_a_timeout_costs_its_row_only():
    result = tvsat.sweep(["weber-seifert", "S3"], [3, 13], engine="backtrack", timeout=3)
    ((name, _, r, error),) = result.failures
    assert (name, r, type(error), result.computed) == ("weber-seifert", 13, tvsat.TimeLimitError, 6)


def test_two_sweeps_share_a_store(tmp_path):
    store, options = tmp_path / "tv.db", ("--engine", "backtrack", "--jobs", "1")
    with census(store, *NAMES, "-r", "3,4", *options) as one, census(store, *NAMES, "-r", "4,5", *options) as other:
        classes = [json.loads(process.communicate(timeout=120)[0])["classes"] for process in (one, other)]
    assert classes == [len(lens_classes([3, 4])), len(lens_classes([4, 5]))]
    assert tvsat.sweep(NAMES, [3, 4, 5], store=store).computed == 0


@needs_dask
def test_a_cluster_that_loses_a_worker_gives_the_same_values(tmp_path):
    with cluster(tmp_path) as machines:

        def kill_one_part_way(done, *_):
            if done > 20:
                machines.workers[0].kill()

        options = {"engine": "backtrack", "scheduler": machines.address, "progress": kill_one_part_way}
        result = tvsat.sweep(NAMES, [3, 4, 5], **options)
        assert machines.workers[0].wait(10) != 0
    assert (result.classes, result.unfinished) == (len(lens_classes([3, 4, 5])), 0)
    assert list(result.values()) == list(tvsat.sweep(NAMES, [3, 4, 5], engine="backtrack").values())
