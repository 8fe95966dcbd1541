"""What differs on macOS and Windows, imitated on Linux. On those systems it is met for real."""

import errno
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from urllib.request import urlopen

import h5py
import numpy as np
import psutil
import pytest
from launching import command, imitating, serve

from ledht_core import InputError, read_spectra
from ledht_core.app.serving import sockets
from ledht_core.app.serving.kernels import ipykernel_arguments
from ledht_core.base import atomic
from ledht_core.cli import main

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="imitates another system on Linux")
on_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX sockets or signals")
#: Python's default for files is then ASCII, which is stricter than any Windows code page.
NO_UTF8 = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
X = np.linspace(1000, 1400, 64)
BAND = np.exp(-(((X - 1200) / 30) ** 2))


def run(folder, line, **environment):
    arguments = [*command(), *line.split()]
    return subprocess.run(arguments, cwd=folder, env=os.environ | environment, capture_output=True)


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "in.csv"
    header = "wavenumber (cm⁻¹),α-石英"
    np.savetxt(path, np.c_[X, BAND], delimiter=",", header=header, comments="", encoding="utf-8")
    return path


@pytest.fixture
def long_folder():
    """Return a function that makes a folder whose path has so many characters."""
    with tempfile.TemporaryDirectory(dir="/tmp") as root:

        def make(length):
            folder = Path(f"{root}/".ljust(length, "x"))
            folder.mkdir()
            return str(folder)

        yield make


def open_page(address):
    """Have the dashboard computed, and return its HTML."""
    page = ""
    with urlopen(address) as response:
        for line in response:
            page += line.decode()
            # The server sends one of these every 10 s, and for ever if the kernel is dead.
            assert page.count("voila_heartbeat") < 18
    assert "widget-view+json" in page
    return page


def stop(process, number):
    """Signal a server, and check that it takes its kernels along."""
    kernels = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(number)
    code = process.wait(120)
    _, left = psutil.wait_procs(kernels, timeout=60, callback=None)
    assert [kernel for kernel in left if kernel.status() != psutil.STATUS_ZOMBIE] == []
    return code


# The server


@on_linux
def test_pages_are_served_as_on_macos(tmp_path, long_folder, capfd):
    with serve(tmp_path, TMPDIR=long_folder(48), **imitating("macos")) as (address, process):
        open_page(address)
        children = psutil.Process(process.pid).children(recursive=True)
        paths = [c.laddr for child in children for c in child.net_connections("unix") if c.laddr]
        assert paths
        assert max(map(len, paths)) <= sockets.LONGEST_PATH
        assert stop(process, signal.SIGHUP) == 0  # Its terminal is closed.
    assert not any(Path(path).parent.exists() for path in paths)
    assert not re.search("Traceback|slow to start", capfd.readouterr().err)


@on_linux
def test_pages_are_served_as_on_windows(tmp_path, capfd):
    system = imitating("windows", "windows_locks") | NO_UTF8 | {"PYTHONIOENCODING": "cp1252"}
    with serve(tmp_path, **system) as (address, process):
        script = re.search(r'<script src="/([^"]+)"', open_page(address))[1]
        with urlopen(address + script) as response:
            assert response.headers.get_content_type() == "text/javascript"
        children = psutil.Process(process.pid).children(recursive=True)
        assert {c.laddr.ip for child in children for c in child.net_connections()} == {"127.0.0.1"}
        assert stop(process, signal.SIGTERM) == 0
    assert not re.search("Traceback|slow to start", capfd.readouterr().err)


@on_linux
def test_kernels_start_in_the_ordinary_way_if_none_can_be_kept_warm(tmp_path, long_folder, capfd):
    system = imitating("broken_forkserver") | {"TMPDIR": long_folder(120)}
    with serve(tmp_path, **system) as (address, process):
        open_page(address)
        children = psutil.Process(process.pid).children()
        commands = [child.as_dict(["cmdline"], ad_value=[])["cmdline"] for child in children]
        assert any("ipykernel_launcher" in words for words in commands)
    assert "slow to start" in capfd.readouterr().err


@on_posix
def test_sockets_go_where_they_fit_and_can_be_made(monkeypatch, long_folder):
    monkeypatch.delenv("XDG_RUNTIME_DIR", raising=False)
    monkeypatch.setattr(tempfile, "tempdir", short := long_folder(30))
    assert sockets.socket_folder() == short
    monkeypatch.setattr(tempfile, "tempdir", long_folder(48))
    assert sockets.socket_folder() == "/tmp"

    def refuse(*_):
        raise OSError(errno.ENOTSUP, "Operation not supported")

    monkeypatch.setattr(sockets.socket.socket, "bind", refuse)
    assert sockets.socket_folder() is None


def test_condas_kernel_is_ours_and_another_environments_is_not(tmp_path):
    launcher = ["-m", "ipykernel_launcher", "-f", "kernel.json"]
    assert ipykernel_arguments([sys.executable, "-Xfrozen_modules=off", *launcher]) == launcher[2:]
    (tmp_path / "python").touch()
    assert ipykernel_arguments([str(tmp_path / "python"), *launcher]) is None
    assert ipykernel_arguments(["R", "--slave"]) is None


# Encodings


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "cp932", "ascii"])
def test_the_commands_print_in_any_encoding(table, encoding, monkeypatch):
    printed = table.with_name("printed.txt")
    with printed.open("w", encoding=encoding) as console:
        monkeypatch.setattr(sys, "stdout", console)
        assert main(["info", str(table)]) == 0
        for words in ([], ["transform"], ["cars"], ["train"]):
            with pytest.raises(SystemExit, match="0"):
                main([*words, "--help"])
    assert "cm-1" in printed.read_text(encoding)
    assert ("α-石英" if encoding == "cp932" else r"-\u77f3\u82f1") in printed.read_text(encoding)


def test_files_are_utf8_whatever_the_locale(table):
    system = NO_UTF8 | {"PYTHONIOENCODING": "cp1252"}
    assert b"cm-1" in run(table.parent, "info in.csv", **system).stdout
    assert run(table.parent, "transform in.csv -o out.csv", **system).returncode == 0
    assert "α-石英" in table.with_name("out.csv").read_text("utf-8")


# Paths and locks


def test_an_output_may_have_the_longest_name_that_a_disk_takes(tmp_path):
    with atomic.replacing(path := tmp_path / ("石" * 83 + ".csv")) as partial:
        partial.write_bytes(b"whole")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [path.read_bytes()] == [b"whole"]


@on_linux
def test_a_result_is_kept_if_its_file_is_open_in_another_program(table):
    (output := table.with_name("out.csv")).write_bytes(b"old")
    with output.open("rb"):
        done = run(table.parent, "transform in.csv -o out.csv", **imitating("windows_locks"))
    assert done.returncode == 1
    assert b"open in another program" in done.stderr
    assert b"out (2).csv" in done.stderr
    assert output.read_bytes() == b"old"
    assert read_spectra(table.with_name("out (2).csv")).values.shape == (1, len(X))
    assert len(list(table.parent.iterdir())) == 3


@on_linux
def test_no_file_is_renamed_or_deleted_while_it_is_open(table):
    np.save(table.with_name("in.npy"), np.tile(BAND, (3, 4, 1)))
    lines = [
        "transform in.npy -o out.h5",
        "transform out.h5 -o out.npy",
        "transform in.csv -o out.npy",
        "train default --axis in.csv -o model.npz",
        "transform in.csv --model model.npz -o out.csv",
    ]
    code = f"from ledht_core.cli import main; print([main(line.split()) for line in {lines}])"
    system = os.environ | imitating("windows_locks")
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=table.parent, env=system, capture_output=True
    )
    assert done.stdout.splitlines()[-1] == b"[0, 0, 0, 0, 0]", done.stderr.decode()


def test_a_brief_lock_is_waited_for(tmp_path, monkeypatch):
    refusals = [PermissionError(), PermissionError()]
    replace = Path.replace

    def scanned(*paths):
        if refusals:
            raise refusals.pop()
        replace(*paths)

    monkeypatch.setattr(Path, "replace", scanned)
    with atomic.replacing(tmp_path / "out.csv") as partial:
        partial.write_bytes(b"whole")
    assert [path.name for path in tmp_path.iterdir()] == ["out.csv"]


def test_a_drive_that_cannot_flush_is_written_to_and_a_full_one_is_not(tmp_path, monkeypatch):
    def write(name, problem):
        def refuse(_):
            raise OSError(problem, os.strerror(problem))

        monkeypatch.setattr(os, "fsync", refuse)
        with atomic.replacing(tmp_path / name) as partial:
            partial.write_bytes(b"whole")

    write("network.csv", errno.EINVAL)
    with pytest.raises(OSError, match="No space"):
        write("full.csv", errno.ENOSPC)
    assert [path.name for path in tmp_path.iterdir()] == ["network.csv"]


def test_an_hdf5_file_that_is_being_written_is_not_called_damaged(tmp_path):
    code = (
        "import h5py\nwith h5py.File('in.h5', 'w') as file:\n"
        "    file['a'] = range(64); file.flush(); print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, **pipes) as writer:
        writer.stdout.readline()
        with pytest.raises(InputError, match="another program"):
            read_spectra(tmp_path / "in.h5")
        writer.communicate(b"\n")
    assert read_spectra(tmp_path / "in.h5").values.size == 64


# Signals


@on_posix
def test_a_closed_terminal_leaves_no_partial_file(tmp_path):
    with h5py.File(tmp_path / "in.h5", "w") as file:  # 13 GB of unstored ones.
        file.create_dataset("image", (5000, 5000, 64), "f8", chunks=(1, 500, 64), fillvalue=1)
    arguments = [*command(), "transform", "in.h5", "-o", "out.npy"]
    with subprocess.Popen(
        arguments,
        cwd=tmp_path,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),  # As if without nohup.
    ) as process:
        while not any(path.stat().st_size for path in tmp_path.glob(".*.partial")):
            assert process.poll() is None
            time.sleep(0.02)
        process.send_signal(signal.SIGHUP)
    assert process.returncode == 130
    assert [path.name for path in tmp_path.iterdir()] == ["in.h5"]


def test_a_command_runs_outside_the_main_thread(table):
    codes = []
    thread = threading.Thread(target=lambda: codes.append(main(["info", str(table)])))
    thread.start()
    thread.join()
    assert codes == [0]


@on_posix
def test_a_pipe_that_closes_early_is_no_error(table):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*command(), "info", table], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")
