"""Stored tables beside other writers, and on file systems that do less than a local disk."""

import errno
import os
import shutil
import stat
import threading
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from itertools import count

import pytest

import moshbrac as mb
from moshbrac._storage import writer

from helpers import UNEQUAL, assert_same_table, contents, posix_only, run_python

OTHER = mb.Transform(0.8, 0.6)


def assert_holds(directory, nqmax, transform):
    assert_same_table(mb.Table.load(directory, verify=True), mb.Table(nqmax, transform))


class Scripted(Executor):
    """Runs its first tasks at once, then calls `event`, and holds back the tasks from there on."""

    def __init__(self, at_once, event):
        self.at_once, self.event, self.late = at_once, event, []

    def submit(self, function, *arguments):
        future = Future()
        if self.at_once == 0:
            self.late.append(partial(function, *arguments))
            self.event()
        self.at_once -= 1
        future.set_result(function(*arguments))
        return future


def interrupt():
    raise KeyboardInterrupt


def fail_at(monkeypatch, owner, name, call, error):
    real, calls = getattr(owner, name), count()

    def failing(*arguments):
        if next(calls) == call:
            raise error
        return real(*arguments)

    monkeypatch.setattr(owner, name, failing)


def test_a_late_task_changes_nothing(tmp_path):
    pool = Scripted(0, interrupt)
    with pytest.raises(KeyboardInterrupt):
        mb.write_table(tmp_path, 8, UNEQUAL, executor=pool)
    mb.write_table(tmp_path, 8, OTHER, overwrite=True)
    before = contents(tmp_path)
    with pytest.raises(FileNotFoundError):
        pool.late[0]()
    assert contents(tmp_path) == before
    assert_holds(tmp_path, 8, OTHER)


@pytest.mark.parametrize("finished", [0, 3])
@pytest.mark.parametrize("replacing", [False, True])
@pytest.mark.parametrize("second", [UNEQUAL, OTHER], ids=["same", "different"])
def test_the_later_of_two_writers_wins(tmp_path, finished, replacing, second):
    if replacing:
        mb.write_table(tmp_path, 4, OTHER)
    pool = Scripted(finished, partial(mb.write_table, tmp_path, 8, second, overwrite=True))
    with pytest.raises(FileExistsError, match="another writer"):
        mb.write_table(tmp_path, 8, UNEQUAL, executor=pool, overwrite=True)
    assert_holds(tmp_path, 8, second)
    assert not list(tmp_path.glob(".*"))


def test_a_refused_writer_does_not_disturb_the_first(tmp_path):
    def second():
        with pytest.raises(FileExistsError, match="different table"):
            mb.write_table(tmp_path, 8, OTHER)

    mb.write_table(tmp_path, 8, UNEQUAL, executor=Scripted(2, second))
    assert_holds(tmp_path, 8, UNEQUAL)


def test_racing_writers_never_leave_a_wrong_table(tmp_path):
    barrier, loaded = threading.Barrier(3), []

    def race(phi):
        barrier.wait()
        for _ in range(25):
            try:
                mb.write_table(tmp_path, 2, mb.Transform.from_angle(phi), overwrite=True)
                loaded.append(mb.Table.load(tmp_path))
            except (OSError, ValueError):
                pass
            if os.name == "nt":  # where a loaded table cannot be replaced
                loaded.clear()

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(race, (0.3, 0.6, 0.9)))
    mb.write_table(tmp_path, 2, OTHER, overwrite=True)
    for table in [*loaded, mb.Table.load(tmp_path)]:
        assert_same_table(table, mb.Table(2, table.transform))


@pytest.mark.parametrize("operation", ["replace", "fsync"])
def test_a_failed_overwrite_leaves_the_old_table(tmp_path, monkeypatch, operation):
    mb.write_table(tmp_path, 2, UNEQUAL)
    before = contents(tmp_path)
    for call in count():
        with monkeypatch.context() as patch:
            fail_at(patch, os, operation, call, OSError(errno.EIO, "failed"))
            try:
                mb.write_table(tmp_path, 1, OTHER, overwrite=True)
                break
            except OSError:
                assert contents(tmp_path) == before
    assert call > 4
    assert_holds(tmp_path, 1, OTHER)


def test_an_interrupted_overwrite_keeps_the_old_table_and_resumes(tmp_path, monkeypatch):
    mb.write_table(tmp_path, 4, UNEQUAL)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        fail_at(patch, writer, "_compute", 3, KeyboardInterrupt)
        mb.write_table(tmp_path, 8, OTHER, overwrite=True)
    assert_holds(tmp_path, 4, UNEQUAL)
    finished = {path.name: path.stat().st_ino for path in tmp_path.glob(".*/L*.npy")}
    mb.write_table(tmp_path, 8, OTHER, overwrite=True)
    assert len(finished) == 3
    assert all((tmp_path / name).stat().st_ino == inode for name, inode in finished.items())
    assert_holds(tmp_path, 8, OTHER)
    assert not list(tmp_path.glob(".*"))


def test_confirming_a_whole_table_writes_nothing(tmp_path, monkeypatch):
    mb.write_table(tmp_path, 4, UNEQUAL)
    fail_at(monkeypatch, os, "mkdir", 0, OSError(errno.EROFS, "read-only"))
    before = tmp_path.stat().st_mtime_ns
    mb.write_table(tmp_path, 4, UNEQUAL)
    assert tmp_path.stat().st_mtime_ns == before


@posix_only
def test_the_directory_is_synced_last(tmp_path, monkeypatch):
    events, replace = [], os.replace
    monkeypatch.setattr(os, "replace", lambda *paths: events.append("rename") or replace(*paths))
    monkeypatch.setattr(os, "fsync", lambda fd: events.append(os.fstat(fd).st_ino))
    for transform in (UNEQUAL, OTHER):
        mb.write_table(tmp_path / "new", 2, transform, overwrite=True)
        assert events[-2:] == ["rename", (tmp_path / "new").stat().st_ino]
    assert tmp_path.stat().st_ino in events


def test_a_mount_without_free_space_or_directory_sync(tmp_path, monkeypatch):
    def fsync(descriptor):
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            raise OSError(errno.EINVAL, "not supported")

    nothing = shutil.disk_usage(tmp_path)._replace(total=0, used=0, free=0)
    monkeypatch.setattr(os, "fsync", fsync)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: nothing)
    mb.Table(4, UNEQUAL).save(tmp_path / "a")
    fail_at(monkeypatch, shutil, "disk_usage", 0, OSError(errno.ENOSYS, "not implemented"))
    mb.write_table(tmp_path / "b", 4, UNEQUAL)
    assert_holds(tmp_path / "a", 4, UNEQUAL)
    assert_holds(tmp_path / "b", 4, UNEQUAL)


@posix_only
def test_loaded_tables_hold_no_descriptors(tmp_path):
    mb.write_table(tmp_path, 20, UNEQUAL)
    run_python(
        f"""
        import resource
        resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64))
        tables = [mb.Table.load({str(tmp_path)!r}) for _ in range(30)]
        block = tables[-1].block(20, 4)
        del tables
        assert np.array_equal(block, mb.block(20, 4, t))
        """
    )


def test_the_home_directory(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    mb.Table(2, UNEQUAL).save("~/mine")
    assert os.listdir() == ["home"]
    assert_holds("~/mine", 2, UNEQUAL)
    mb.write_table("./~/literal", 2, OTHER)
    assert_holds("~/literal", 2, OTHER)
