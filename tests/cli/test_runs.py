"""Commands that write files, when their pipe closes, a signal comes or a name is unusual."""

import os
import signal
import subprocess
import sys
import time

import pytest

import moshbrac as mb

from helpers import file_values, posix_only, run

COMMAND = [sys.executable, "-m", "moshbrac"]
WRITERS = {
    "v.me2j": "twobody minnesota --hw 20 --emax 2",
    "v.me3j": "me3j N2LOsat --hw 20 --emax 1 --e3max 2",
    "folder": "hamiltonian N2LOsat --hw 20 --emax 1 --e3max 2",
    "table": "table 4 --angle 1",
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_closed_pipe_does_not_stop_the_writing(name, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, *WRITERS[name].split(), "--output", name]
    ended = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, cwd=tmp_path)
    os.close(writer)
    assert (ended.returncode, ended.stderr) == (0, b"")
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize("name", WRITERS)
def test_a_code_page_that_lacks_a_letter(name, tmp_path):
    arguments = *WRITERS[name].split(), "--output", f"λ{name}"
    ended = run(*COMMAND, *arguments, cwd=tmp_path, env={"PYTHONIOENCODING": "cp1252"})
    assert f"\\u03bb{name}" in ended.stdout and (tmp_path / f"λ{name}").exists()


@pytest.mark.parametrize("name", WRITERS)
def test_the_longest_name(cli, name, tmp_path):
    long = name.rjust(255, "x")
    assert cli(f"{WRITERS[name]} --output {long}")[::2] == (0, "")
    assert os.listdir(tmp_path) == [long]


def test_a_deep_folder(cli, tmp_path):
    """With our work files, this would pass the 260 characters of Windows."""
    folder = "x" * max(230 - len(str(tmp_path)), 1)
    os.mkdir(folder)
    for name, line in WRITERS.items():
        assert cli(f"{line} --output {folder}/{name}")[::2] == (0, "")
    assert sorted(os.listdir(folder)) == sorted(WRITERS)
    assert mb.Table.load(f"{folder}/table", verify=True).nqmax == 4


def stopped_while_writing(folder, number):
    line = "twobody minnesota --hw 20 --emax 12 --out v.snt"
    with subprocess.Popen([*COMMAND, *line.split()], cwd=folder, stderr=subprocess.PIPE) as writer:
        while writer.poll() is None and not any(p.stat().st_size for p in folder.iterdir()):
            time.sleep(0.01)
        writer.send_signal(number)
        return writer.wait()


@posix_only
def test_sigterm_leaves_no_draft(tmp_path):
    assert stopped_while_writing(tmp_path, signal.SIGTERM) == 143
    assert not list(tmp_path.iterdir())


def test_the_draft_of_a_killed_run_goes_with_the_next(cli, tmp_path):
    stopped_while_writing(tmp_path, getattr(signal, "SIGKILL", signal.SIGTERM))
    assert [path.suffix for path in tmp_path.iterdir()] == [".tmp"]
    assert cli("twobody minnesota --hw 20 --emax 1 --out v.snt")[0] == 0
    assert os.listdir(tmp_path) == ["v.snt"]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_title_fits_the_readers_buffer(cli, tmp_path):
    flow = "--srg 2.0123456789 --ramp 1:4,3:3,5:2 --from-hw 30.123456789 --cD 0.123456789"
    line = f"me3j N4LO-lnl --hw 16.123456789 --emax 1 --e3max 2 --jmax 1 {flow} --out v.me3j"
    assert cli(line)[0] == 0 and len(file_values(tmp_path / "v.me3j"))
    title = (tmp_path / "v.me3j").read_bytes().partition(b"\n")[0]
    assert b"N4LO-lnl" in title and 200 < len(title) <= 250
