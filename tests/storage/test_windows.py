"""Files that are in use, long paths and Ctrl-C, as on Windows. Elsewhere that is imitated."""

import errno
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from concurrent.futures import _base as futures

import pytest

import moshbrac as mb
from moshbrac import threebody as th
from moshbrac import twobody as tb
from moshbrac._base import files

from helpers import EQUAL, UNEQUAL, assert_same_table, contents

WRITERS = {
    "table": lambda path, **options: mb.write_table(path, 4, EQUAL, **options),
    "force": lambda path, **options: th.Force.named("3NF500", 20, 2).store(path, **options),
    "v.me3j": lambda path, **options: lab().write(path, **options),
    "v.stream.bin": lambda path, **options: lab().write(path, no2b=True, **options),
    "v.me2j.gz": lambda path: tb.minnesota(20, 4).to_lab(2, threads=2).write(path),
}


def lab():
    return th.Force.named("3NF500", 20, 2).to_lab(1, 2, threads=2)


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(files.platform, "system", lambda: "Windows")
    monkeypatch.setattr(files, "_PATIENCE", 0.2)


def refuse(monkeypatch, is_in_use):
    def replace(source, target, replace=os.replace):
        if is_in_use(source, target):
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace)


@pytest.mark.parametrize("name", WRITERS)
def test_each_rename_is_tried_again(windows, monkeypatch, tmp_path, name):
    tries = []
    refuse(monkeypatch, lambda *paths: tries.append(paths) or len(tries) % 3)
    monkeypatch.setattr(os, "link", lambda *_: os.stat(tmp_path / "no hard links"))
    WRITERS[name](tmp_path / name)
    assert len(tries) >= 3 and os.listdir(tmp_path) == [name]


def test_a_table_that_is_loaded_is_named(windows, monkeypatch, tmp_path):
    mb.write_table(tmp_path, 4, EQUAL)
    before, loaded = contents(tmp_path), mb.Table.load(tmp_path)
    if sys.platform != "win32":
        refuse(monkeypatch, lambda source, _: source == tmp_path / "L002_even.npy")
    with pytest.raises(PermissionError, match="delete any Table that was loaded from it"):
        mb.write_table(tmp_path, 4, UNEQUAL, overwrite=True)
    assert before == {name: (tmp_path / name).read_bytes() for name in before}
    assert_same_table(loaded, mb.Table(4, EQUAL))


POLL = """
import contextlib, os, sys, moshbrac as mb
print(flush=True)
while not os.path.exists("enough"):
    for name in os.listdir():
        with contextlib.suppress(OSError, ValueError):
            mb.Table.load(name)
"""


def test_another_process_polls_the_table(tmp_path):
    command = [sys.executable, "-c", POLL]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE) as reader:
        try:
            reader.stdout.readline()
            for name in "abc":
                mb.write_table(tmp_path / name, 10, EQUAL)
        finally:
            (tmp_path / "enough").touch()
    assert_same_table(mb.Table.load(tmp_path / "c", verify=True), mb.Table(10, EQUAL))


@pytest.mark.parametrize("name", WRITERS)
def test_the_main_thread_never_waits_without_a_limit(monkeypatch, tmp_path, name):
    """Before Python 3.14, Ctrl-C does not end such a wait on Windows."""
    timeouts = []

    def wait(self, timeout=None, wait=threading.Condition.wait):
        caller = sys._getframe(1)
        is_for_task = futures.__file__ in (f.f_code.co_filename for f in (caller, caller.f_back))
        if is_for_task and threading.current_thread() is threading.main_thread():
            timeouts.append(timeout)
        return wait(self, timeout)

    def late(self, run=ThreadPoolExecutor.submit):
        return lambda task, *args: run(self, lambda: threading.Event().wait(0.01) or task(*args))

    monkeypatch.setattr(threading.Condition, "wait", wait)
    monkeypatch.setattr(ThreadPoolExecutor, "submit", property(late))
    with ThreadPoolExecutor(2) as executor:
        WRITERS[name](tmp_path / name, **({} if "me2j" in name else {"executor": executor}))
    assert timeouts and all(timeout is not None and timeout <= 0.1 for timeout in timeouts)


def test_ctrl_c_is_heard_while_a_task_runs(tmp_path):
    heard = threading.Event()

    def task():
        threading.Event().wait(0.05)
        signal.raise_signal(signal.SIGINT)
        return heard.wait(60)

    class Busy(ThreadPoolExecutor):
        first = None

        def submit(self, *arguments):
            self.first = self.first or super().submit(task)
            return super().submit(*arguments)

    with Busy(1) as executor:
        with pytest.raises(KeyboardInterrupt):
            mb.write_table(tmp_path, 4, EQUAL, executor=executor)
        heard.set()
    assert executor.first.result()


@pytest.mark.parametrize(
    ("path", "extended"),
    [
        (r"C:\runs\a", r"\\?\C:\runs\a"),
        (r"\\server\share\a", r"\\?\UNC\server\share\a"),
        (r"\\?\C:\runs\a", r"\\?\C:\runs\a"),
    ],
)
def test_paths_beyond_max_path(path, extended):
    assert files.extended_length(path) == extended


@pytest.mark.parametrize("name", WRITERS)
def test_work_files_leave_room_for_a_plain_path(monkeypatch, tmp_path, name):
    lengths = []
    refuse(monkeypatch, lambda *paths: lengths.extend(len(str(path)) for path in paths))
    monkeypatch.setattr(os, "link", lambda *_: os.stat(tmp_path / "no hard links"))
    WRITERS[name](tmp_path / name)
    assert max(lengths) - len(str(tmp_path / name)) < 260 - files._LONGEST_PLAIN_PATH


@pytest.mark.parametrize("name", WRITERS)
def test_a_drive_that_cannot_resolve_paths(monkeypatch, tmp_path, name):
    realpath = os.path.realpath

    def refusing(path, **options):
        if str(tmp_path) in str(path):
            raise OSError(errno.EINVAL, "More data is available")
        return realpath(path, **options)

    monkeypatch.setattr(os.path, "realpath", refusing)
    WRITERS[name](tmp_path / name)
    assert os.listdir(tmp_path) == [name]
