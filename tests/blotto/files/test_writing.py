import os
import sys

import pytest

from blotto import InputError
from blotto.files.writing import write_text

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the devices are Linux's")


@pytest.mark.parametrize("name", ["/dev/fd/{}", "/proc/self/fd/{}"])
def test_an_open_file_is_written_where_it_stands_and_never_replaced(write, tmp_path, name):
    log = write("log", "kept\n")
    with log.open("ab") as file:
        (tmp_path / "link").symlink_to(name.format(file.fileno()))
        write_text(name.format(file.fileno()), "first\n")
        write_text(tmp_path / "link", "second\n")
    assert log.read_text() == "kept\nfirst\nsecond\n"


def test_a_link_to_a_file_stays_a_link(write, tmp_path):
    (tmp_path / "link").symlink_to(target := write("target", "old"))
    write_text(tmp_path / "link", "new")
    assert (tmp_path / "link").is_symlink() and target.read_text() == "new"


def test_a_full_device_is_an_error_and_a_closed_pipe_is_none():
    reading, writing = os.pipe()
    os.close(reading)
    write_text(f"/dev/fd/{writing}", "text")
    os.close(writing)
    with pytest.raises(InputError, match="No space left"):
        write_text("/dev/full", "text")
