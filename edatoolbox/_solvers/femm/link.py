"""Stands in for ``wine femm.exe -filelink``, so that unmodified pyfemm drives xfemm's femmcli.

pyfemm runs the ``wine`` script that `install` writes, which runs this file. It relays each command
from pyfemm's ifile.txt to femmcli, and each reply to ofile.txt. It needs only the standard library.
"""

import os
import shlex
import subprocess
import sys
import time
from pathlib import Path

_LONGEST_COMMAND = 4095  # bytes, as in FEMM
# femmcli reads an uninitialised value when it loads a solution; a zeroed heap stops the crash.
_ZEROED_HEAP = {"GLIBC_TUNABLES": "glibc.malloc.tcache_count=0:glibc.malloc.perturb=255"}
# Lua 4. One command a line comes in; one line goes back: "+" (or "-" on quit), then the reply.
_COMMAND_LOOP = r"""
function flput(...)
  local text = ""
  for k = 1, arg.n do
    if k > 1 then text = text .. "," end
    if type(arg[k]) == "number" or type(arg[k]) == "string" then text = text .. arg[k] end
  end
  link_reply = gsub("[" .. text .. "]", "\n.*", "")
end
function _ALERT(text)
  text = gsub(gsub(gsub(text, "error:", "") .. "", '"', '\\"') .. "", "\n", "\\n")
  link_reply = 'error("FEMM returns:\\n' .. text .. '\\n")'
end
function quit() link_state = "-" end
local out = openfile(getenv("FEMM_LINK_REPLY"), "w")
link_state = "+"
while link_state == "+" do
  dostring(read(_STDIN, "*l") or "flput(quit())")
  write(out, link_state, link_reply or "[]", "\n"); flush(out); link_reply = nil
end
"""


def install(folder: Path, femmcli: Path) -> None:
    """Writes the two programs that pyfemm looks for in `folder`, and the command loop."""
    (folder / "femm.exe").touch()
    (folder / "init.lua").write_text("PI = 3.141592653589793\n", encoding="ascii")
    (folder / "link.lua").write_text(_COMMAND_LOOP, encoding="ascii")
    command = shlex.join(
        [sys.executable, "-I", str(Path(__file__).resolve()), str(folder), str(femmcli)]
    )
    (folder / "wine").write_bytes(os.fsencode(f"#!/bin/sh\nexec {command}\n"))
    (folder / "wine").chmod(0o755)


def _serve(folder: Path, femmcli: str) -> None:
    """Relays commands until quit(), or until femmcli dies."""
    ours, theirs = os.pipe()
    solver = subprocess.Popen(
        [femmcli, "-q", f"--lua-init={folder}/init.lua", f"--lua-script={folder}/link.lua"],
        stdin=subprocess.PIPE,
        bufsize=0,
        pass_fds=[theirs],
        env=os.environ | _ZEROED_HEAP | {"FEMM_LINK_REPLY": f"/dev/fd/{theirs}"},
    )
    os.close(theirs)
    assert solver.stdin
    with os.fdopen(ours, "rb") as replies:
        while True:
            solver.stdin.write(_next_command(folder / "ifile.txt") + b"\n")
            reply = replies.readline()
            if reply:
                _answer(folder, reply[1:])
            if not reply.startswith(b"+"):
                return


def _next_command(path: Path) -> bytes:
    while True:
        try:
            command = path.read_bytes()[:_LONGEST_COMMAND].splitlines()[0]
        except (FileNotFoundError, IndexError):  # absent, or not yet written
            time.sleep(0.005)
        else:
            path.unlink()
            return command


def _answer(folder: Path, reply: bytes) -> None:
    """Publishes a reply whole: pyfemm would take a half-written file for the answer."""
    (folder / "ofile.tmp").write_bytes(reply.rstrip())
    (folder / "ofile.tmp").replace(folder / "ofile.txt")


if __name__ == "__main__":
    _serve(Path(sys.argv[1]), sys.argv[2])
