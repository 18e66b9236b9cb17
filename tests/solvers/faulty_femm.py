"""Installs the faulty FEMM behind each of pyfemm's links, and tells what became of it."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from tests.builders import ROOT

emulated = pytest.mark.skipif(
    os.name == "nt", reason="the faulty FEMM needs pyfemm's file link, which Windows lacks"
)
LINK = Path(__file__).with_name("faulty_link.py")

# As on Windows, the server is no descendant of its client, and closes only when it is released.
WIN32COM = """
import os, pathlib, subprocess, time
FOLDER = pathlib.Path({folder!r})
class com_error(Exception): pass
class Dispatch:
    def __init__(self, name):
        if {fault!r} == "unregistered":
            raise com_error(-2147221005, "Invalid class string")
        self.folder = FOLDER / str(os.getpid())
        self.folder.mkdir()
        for shared in ("events", "pids"):
            (self.folder / shared).symlink_to(FOLDER / shared)
        for program in ("triangle.exe", "fkn.exe"):
            (self.folder / program).symlink_to(FOLDER / program)
        server = f"{{FOLDER}}/femm.exe -I '{link}' {{self.folder}} {fault} {flag} >/dev/null &"
        subprocess.run(server * {servers}, shell=True, start_new_session=True, cwd="/")
        if {fault!r}.startswith("missed"):
            time.sleep(1)
            if {fault!r} == "missed" or len((FOLDER / "pids").read_text().split()) == 1:
                del self.folder  # so that it is never released
                raise com_error(-2147221164, "REGDB_E_CLASSNOTREG")
    def mlab2femm(self, command):
        (self.folder / "ifile.txt").write_text(command)
        while not (reply := self.folder / "ofile.txt").exists():
            time.sleep(0.005)
        text = reply.read_text()
        reply.unlink()
        return text
    def __del__(self):
        if hasattr(self, "folder"):
            (self.folder / "ifile.txt").write_text("quit()")
"""


class FaultyFemm:
    """Lives in `folder`. The private folders of the commands that it starts go in `temporary`."""

    def __init__(self, folder, monkeypatch):
        self.folder, self._monkeypatch = folder, monkeypatch
        self.temporary = folder / "tmp"
        self.temporary.mkdir()
        for name in ("events", "pids"):
            (folder / name).touch()
        for program in ("femm.exe", "triangle.exe", "fkn.exe"):
            (folder / program).symlink_to(Path(sys.executable).resolve())
        monkeypatch.delenv("EDATOOLBOX_FEMM_TIMEOUT", raising=False)

    def on_file_link(self, fault):
        wine = self.folder / "wine"
        wine.write_text(f"#!/bin/sh\nexec '{sys.executable}' -I '{LINK}' {self.folder} {fault}\n")
        wine.chmod(0o755)
        self._monkeypatch.setenv("EDATOOLBOX_FEMM_PATH", str(self.folder))
        self._monkeypatch.setenv("EDATOOLBOX_WINE_PATH", str(self.folder))

    def on_com(self, fault, servers=1):
        """pyfemm takes COM wherever win32com imports. The file link then leads nowhere.

        Further `servers` are other programs', which start at the same moment.
        """
        # Commands with a temporary folder of their own take no turns with other tests' commands.
        flag = "-Embedding" if fault.startswith(("hangs-at-start", "missed")) else ""
        (self.folder / "win32com").mkdir()
        client = WIN32COM.format(
            folder=str(self.folder), fault=fault, link=LINK, flag=flag, servers=servers
        )
        (self.folder / "win32com" / "client.py").write_text(client)
        self._monkeypatch.setenv("PYTHONPATH", str(self.folder), prepend=os.pathsep)
        self._monkeypatch.setenv("FEMMCLI", str(self.folder / "femm.exe"))
        self._monkeypatch.delenv("EDATOOLBOX_FEMM_PATH", raising=False)

    def command(self, *arguments):
        """Starts the toolbox in a process group of its own, as a shell does."""
        return subprocess.Popen(
            [sys.executable, "-m", "edatoolbox", *map(str, arguments), "--solver", "femm"],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            cwd=ROOT,
            env=os.environ | {"TMPDIR": str(self.temporary)},
            process_group=0,
            # A background shell job ignores Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    def events(self):
        return [line.split(" /")[0] for line in (self.folder / "events").read_text().splitlines()]

    def running(self):
        return [pid for pid in (self.folder / "pids").read_text().split() if is_running(int(pid))]

    def left_behind(self):
        """Its processes, any other that works in a private folder, and those folders."""
        others = [
            process.info["cmdline"]
            for process in psutil.process_iter(["cmdline", "cwd"])
            if f"{self.temporary}/edatoolbox-" in str(process.info)
            or process.info["cwd"] == str(self.temporary)
        ]
        return [*self.running(), *others, *self.temporary.glob("edatoolbox-*")]


def is_running(pid):
    try:
        process = psutil.Process(pid)
        return process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
    except psutil.NoSuchProcess:
        return False


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
