"""Stored tables: the round trip, damage, resuming, and what is never overwritten."""

import errno
import hashlib
import json
import pickle
import shutil
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import moshbrac as mb
from moshbrac._storage import writer

from helpers import (
    DATA,
    EQUAL,
    UNEQUAL,
    assert_close,
    assert_same_table,
    contents,
    grid,
    posix_only,
    run,
    run_python,
)

V1 = DATA / "table_v1"


@pytest.fixture
def stored(tmp_path):
    mb.write_table(tmp_path / "table", 8, UNEQUAL)
    return tmp_path / "table"


@pytest.mark.parametrize(
    "options", [{}, {"L": [0, 3], "parity": -1}, {"L": []}, {"L": 2, "tol": 1e-13}], ids=str
)
@pytest.mark.parametrize("nqmax", [0, 13])
def test_round_trip(tmp_path, nqmax, options):
    table = mb.Table(nqmax, UNEQUAL, **options)
    table.save(tmp_path / "saved")
    mb.write_table(str(tmp_path / "deep" / "written é"), nqmax, UNEQUAL, **options)
    assert contents(tmp_path / "saved") == contents(tmp_path / "deep" / "written é")
    loaded = mb.Table.load(tmp_path / "saved", verify=True)
    assert_same_table(loaded, table)
    assert_same_table(pickle.loads(pickle.dumps(loaded)), table)
    loaded.save(tmp_path / "saved")
    assert_same_table(loaded, table)


def test_streaming_with_restarts_equals_the_table(tmp_path):
    mb.write_table(tmp_path, 64, EQUAL, L=2, threads=3)
    assert_same_table(mb.Table.load(tmp_path), mb.Table(64, EQUAL, L=2))


def test_loading_maps_the_files(stored):
    block = mb.Table.load(stored).block(8, 2)
    assert not block.flags.writeable
    with open(stored / "L002_even.npy", "r+b") as file:
        file.seek(-8, 2)
        file.write(np.float64(42).tobytes())
    assert block[-1, -1] == 42


def test_version_one_opens():
    table = mb.Table.load(V1, verify=True)
    assert (table.nqmax, table.L, table.parity, table.transform) == (3, (0, 1, 2, 3), None, UNEQUAL)
    for nq, L, block in mb.blocks(3, UNEQUAL):
        assert_close(table(*grid(nq, L)), block)


def test_the_documented_layout(stored):
    for entry in json.loads((stored / "manifest.json").read_text())["files"]:
        raw = (stored / entry["name"]).read_bytes()
        expected = np.concatenate([mb.block(nq, entry["L"], UNEQUAL).ravel() for nq in entry["nq"]])
        assert raw[128:] == expected.astype("<f8").tobytes()
        assert np.array_equal(np.load(stored / entry["name"]), expected)
        assert (entry["size"], entry["sha256"]) == (len(expected), hashlib.sha256(raw).hexdigest())


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda raw: raw[:-8], "cut short"),
        (lambda raw: b"", "cut short"),
        (lambda raw: raw + b"\0", "too long"),
        (lambda raw: raw.replace(b"<f8", b">f8", 1), "header"),
        (lambda raw: raw.replace(b"'<f8'", b"'|O' ", 1), "header"),
        (lambda raw: raw.replace(b"}", b"(", 1), "header"),
        (lambda raw: bytes(len(raw)), "header"),
        (lambda raw: None, "missing"),
        (lambda raw: raw[:-1] + bytes([raw[-1] ^ 128]), "checksum"),
    ],
)
def test_damaged_file_is_refused_and_rewritten(stored, damage, cause):
    before, path = contents(stored), stored / "L002_even.npy"
    path.unlink()
    if (raw := damage(before[path.name])) is not None:
        path.write_bytes(raw)
    with pytest.raises(ValueError, match=f"L002_even.npy.*{cause}"):
        mb.Table.load(stored, verify=cause == "checksum")
    mb.write_table(stored, 8, UNEQUAL)
    assert contents(stored) == before


def edit_manifest(directory, **fields):
    path = directory / "manifest.json"
    path.write_text(json.dumps({**json.loads(path.read_text()), **fields}))


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"version": 3}, "version 3, newer"),
        ({"version": 2}, "'equal_masses'"),
        ({"version": 0}, "'version'"),
        ({"format": "other"}, "not the manifest"),
        ({"cos": -0.6}, "'sha256'"),
        ({"nqmax": 10**9}, "nqmax must"),
        ({"files": [{"name": "../x", "sha256": "0"}]}, "damaged"),
    ],
)
def test_bad_manifest(stored, fields, cause):
    edit_manifest(stored, **fields)
    with pytest.raises(ValueError, match=f"manifest.json.*{cause}"):
        mb.Table.load(stored)
    with pytest.raises(FileExistsError, match=cause):
        mb.write_table(stored, 8, UNEQUAL)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_manifest_saved_by_an_editor(stored, encoding):
    path = stored / "manifest.json"
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    assert_same_table(mb.Table.load(stored), mb.Table(8, UNEQUAL))


@pytest.fixture(scope="module")
def scratch_v1(tmp_path_factory):
    return shutil.copytree(V1, tmp_path_factory.mktemp("fuzz") / "table")


MANIFEST = (V1 / "manifest.json").read_bytes()
json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=4,
)
replaced_fields = st.builds(
    lambda field, value: json.dumps({**json.loads(MANIFEST), field: value}).encode(),
    st.sampled_from(list(json.loads(MANIFEST))),
    json_values,
)
spliced_bytes = st.builds(
    lambda at, cut, new: MANIFEST[:at] + new + MANIFEST[at + cut :],
    st.integers(0, len(MANIFEST)),
    st.sampled_from([0, 1, 10, 9999]),
    st.binary(max_size=2) | st.sampled_from([b"1", b"-", b"e9"]),
)


@given(replaced_fields | spliced_bytes)
def test_any_manifest_gives_the_right_table_or_an_error(scratch_v1, text):
    (scratch_v1 / "manifest.json").write_bytes(text)
    try:
        table = mb.Table.load(scratch_v1)
    except ValueError as error:
        assert "manifest.json" in str(error)
    else:
        assert_same_table(table, mb.Table.load(V1))


def test_no_table(tmp_path):
    for path in (tmp_path, tmp_path / "nothing"):
        with pytest.raises(FileNotFoundError, match=r"manifest\.json"):
            mb.Table.load(path)
    with pytest.raises(TypeError, match=r"^path must"):
        mb.Table.load(3)


@pytest.mark.parametrize("write", [mb.write_table, lambda p, *a, **k: mb.Table(*a).save(p, **k)])
def test_nothing_is_overwritten_unasked(stored, tmp_path, write):
    (tmp_path / "notes").mkdir()
    for directory in (stored, tmp_path / "notes"):
        (directory / "notes.txt").write_text("mine")
        before = contents(directory)
        with pytest.raises(FileExistsError, match=r"different table \(nqmax = 8|other files"):
            write(directory, 4, EQUAL)
        with pytest.raises(FileExistsError, match="is a file"):
            write(directory / "notes.txt", 4, EQUAL, overwrite=True)
        assert contents(directory) == before
        write(directory, 4, EQUAL, overwrite=True)
        assert_same_table(mb.Table.load(directory, verify=True), mb.Table(4, EQUAL))
    assert contents(stored) == contents(tmp_path / "notes")
    assert (stored / "notes.txt").read_text() == "mine"


@posix_only
def test_overwriting_leaves_open_tables_intact(stored):
    table = mb.Table.load(stored)
    mb.write_table(stored, 8, EQUAL, overwrite=True)
    assert_same_table(table, mb.Table(8, UNEQUAL))


@posix_only
def test_resume_after_a_kill(tmp_path):
    code = f"""
import os, moshbrac as mb
real, calls = os.replace, []
def replace(*paths):
    calls.append(paths)
    if len(calls) == 8:
        os.kill(os.getpid(), 9)
    real(*paths)
os.replace = replace
mb.write_table({str(tmp_path)!r}, 12, mb.Transform(0.6, 0.8))
"""
    assert run(sys.executable, "-c", code, check=False).returncode == -signal.SIGKILL
    with pytest.raises(ValueError, match=r"manifest\.json.*incomplete.*npy"):
        mb.Table.load(tmp_path)
    finished = {path: path.stat().st_ino for path in tmp_path.glob("*.npy")}
    assert len(finished) == 3 and len(list(tmp_path.glob(".*.tmp"))) == 1
    mb.write_table(tmp_path, 12, UNEQUAL)
    assert all(path.stat().st_ino == inode for path, inode in finished.items())
    assert not list(tmp_path.glob(".*"))
    assert_same_table(mb.Table.load(tmp_path, verify=True), mb.Table(12, UNEQUAL))


@posix_only
def test_resume_after_a_failed_write(tmp_path):
    message = run_python(
        f"""
        import resource
        resource.setrlimit(resource.RLIMIT_FSIZE, (20000, 20000))
        try:
            mb.write_table({str(tmp_path)!r}, 12, t)
        except OSError as error:
            print(error)
        """
    )
    assert "_even.npy" in message
    assert list(contents(tmp_path)) == ["manifest.json"]
    mb.write_table(tmp_path, 12, UNEQUAL)
    assert_same_table(mb.Table.load(tmp_path, verify=True), mb.Table(12, UNEQUAL))


def test_too_small_a_disk_is_refused_at_once(stored, monkeypatch):
    before, usage = contents(stored), shutil.disk_usage(stored)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=10**9))
    with pytest.raises(OSError, match="needs 185 GB more but 1 GB is free") as caught:
        mb.write_table(stored, 80, EQUAL, parity=1, overwrite=True)
    assert caught.value.errno == errno.ENOSPC
    assert contents(stored) == before


def test_executor_gets_the_largest_first_and_failures_resume(tmp_path, monkeypatch):
    sizes, compute = [], writer._compute

    def failing(job, *rest):
        sizes.append(job.file.work)
        if len(sizes) == 5:
            raise RuntimeError("node lost")
        return compute(job, *rest)

    monkeypatch.setattr(writer, "_compute", failing)
    with ThreadPoolExecutor(1) as pool, pytest.raises(RuntimeError, match="node lost"):
        mb.write_table(tmp_path, 12, UNEQUAL, executor=pool)
    assert sizes == sorted(sizes, reverse=True)
    with pytest.raises(ValueError, match="incomplete"):
        mb.Table.load(tmp_path)
    with ThreadPoolExecutor(3) as pool:
        mb.write_table(tmp_path, 12, UNEQUAL, executor=pool)
    assert_same_table(mb.Table.load(tmp_path, verify=True), mb.Table(12, UNEQUAL))
    with pytest.raises(TypeError, match=r"^executor must"):
        mb.write_table(tmp_path, 12, UNEQUAL, executor=4)
