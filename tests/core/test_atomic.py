import os
import subprocess
import sys

import pytest

from cagecore._core.atomic import atomic_path
from cagecore._core.errors import CagecoreError

WRITER = """
import sys
from cagecore._core.atomic import atomic_path
with atomic_path(sys.argv[1]) as partial:
    partial.write_text("half")
    print(flush=True)
    input()
"""


def write(path, text):
    with atomic_path(path) as partial:
        partial.write_text(text)


def test_a_killed_writer_harms_nothing_and_the_next_one_tidies_up(tmp_path):
    path = tmp_path / "out [1].txt"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", WRITER, path], **pipes) as writer:
        writer.stdout.readline()
        write(path, "old")
        assert len(list(tmp_path.iterdir())) == 2, "a live writer must keep its file"
        writer.kill()
    assert path.read_text() == "old"
    write(path, "new")
    assert list(tmp_path.iterdir()) == [path]


def test_a_link_and_the_permissions_are_kept(tmp_path):
    path, link = tmp_path / "real", tmp_path / "link"
    path.touch(0o600)
    link.symlink_to(path)
    write(link, "new")
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (True, "new", 0o600)


def test_only_a_regular_file_is_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "file").touch()
    for path in (tmp_path, tmp_path / "pipe", tmp_path / "file" / "below"):
        with pytest.raises(CagecoreError, match="cannot be written"):
            write(path, "new")
