import os

import pytest

from tvsat.core.errors import InputError, LimitError
from tvsat.runtime.files import output_file
from tvsat.runtime.plots import label, plot_file
from tvsat.runtime.text import csv_cell, printable


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "out.txt"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), output_file(path) as stream:
        stream.write("new")
        stream.flush()
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


@pytest.mark.skipif(os.name == "nt", reason="needs links and modes")
def test_a_file_keeps_its_links_and_mode(tmp_path):
    path, link = tmp_path / "out.txt", tmp_path / "link"
    path.touch(mode=0o600)
    link.symlink_to(path)
    with output_file(link) as stream:
        stream.write("new")
    assert link.is_symlink() and path.read_text() == "new" and path.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(("name", "cause"), [("", "is a folder"), ("missing/out.txt", "folder does not exist")])
def test_a_bad_path_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause), output_file(tmp_path / name):
        pass


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_a_limit():
    with pytest.raises(LimitError, match="no space left"), output_file("/dev/full") as stream:
        stream.write("text")


def test_a_plot_takes_any_label(tmp_path):
    with plot_file(tmp_path / "plot.png") as figure:
        figure.suptitle(label(r"$\nonsense{$ " + "\x1b"))
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(InputError, match="must end in"), plot_file(tmp_path / "plot.xyz"):
        pass


def test_text_stays_text():
    assert printable("Poincaré\x1b[2J\n\u202e") == r"Poincaré\x1b[2J\n\u202e"
    assert [csv_cell(cell) for cell in ("=1+1", " @a", "-1+x", "+1")] == ["'=1+1", "' @a", "'-1+x", "'+1"]
    assert [csv_cell(cell) for cell in ("-1.5e-7", -3, None, True, ["1"])] == ["-1.5e-7", "-3", "", "true", '["1"]']
