"""A FEMM that misbehaves, on pyfemm's file link. Run as: faulty_link.py FOLDER FAULT.

It solves nothing: every model is one winding of about a microhenry, in a dipole's field. What it
is asked goes in the file `events`, and the processes that must end go in `pids`.
"""

import os
import re
import shlex
import subprocess
import sys
import time
from pathlib import Path

# One winding: its current and voltage, then A·dl, its area, and its losses.
SOUND = ["1 0", "0.1 5.34", "1e-6 0", "1 0", "0 0", "0 0"]
UNSOUND = {
    "nan": ["1 0", "nan 0", "1e-6 0", "1 0", "0 0", "0 0"],
    "short": ["1 0"],
    "other-current": ["5 0", "0.1 5", "1e-6 0", "1 0", "0 0", "0 0"],
    "inconsistent": ["1 0", "0.1 50", "1e-6 0", "1 0", "0 0", "0 0"],
    "lua-error": ["error Material properties have not been defined"],
}

# As seen under Wine: its last file is written, its first thread has ended, and another sleeps on.
HALF_EXIT = """
import ctypes, sys, threading, time
with open(sys.argv[1], "w") as file:
    file.write("done")
threading.Thread(target=time.sleep, args=[60]).start()
ctypes.CDLL(None).pthread_exit(None)
"""
# Works for a while before it begins its last file, and takes as long again to write it.
SLOW = """
import sys, time
time.sleep(0.8)
with open(sys.argv[1], "wb", buffering=0) as file:
    for _ in range(40):
        file.write(b"line")
        time.sleep(0.02)
"""
LAST_FILES = {"triangle": ".edge", "fkn": ".ans"}


def record(folder, name, line):
    with (folder / name).open("a") as file:
        print(line, file=file)


def run_program(folder, program, code, model):
    """Waits for it as FEMM does. Under Wine it is no descendant of FEMM, and has its own session."""
    last_file = Path(model).with_suffix(LAST_FILES[program])
    command = shlex.join([f"{folder}/{program}.exe", "-I", "-c", code, str(last_file)])
    shell = f"{command} & echo $! >> {folder}/pids"
    subprocess.run(shell, shell=True, start_new_session=True, cwd="/", stdout=subprocess.PIPE)


def answer_to(command, folder, fault):
    job = re.search(r'dofile\("(.*)"\)', command)
    if not job:
        record(folder, "events", "unload" if "mo_close" in command else "other")
        return "[]"
    script = Path(job[1]).read_text()
    token = re.search(r"return (\d+)", script)[1]
    answer = Path(re.search(r'openfile\("(.*?)"', script)[1])
    model = re.search(r' open\("(.*?)"', script)
    points = re.search(r"field\({(.*)}\)", script)
    if fault == "mesher-hangs":  # Wine gives it a session of its own
        mesher = [folder / "triangle.exe", "-I", "-c", "import time; time.sleep(60)", model[1]]
        record(folder, "pids", subprocess.Popen(mesher, start_new_session=True, cwd="/").pid)
    record(folder, "events", f"load {model[1]}" if model else "read")
    program, _, habit = fault.partition("-")
    if model and program in LAST_FILES:
        is_first = (folder / "events").read_text().count("load") == 1
        if is_first or habit != "half-exits-once":
            run_program(folder, program, SLOW if habit == "is-slow" else HALF_EXIT, model[1])
    if fault == "dies":
        os._exit(1)
    if fault in ("stalls", "mesher-hangs"):
        time.sleep(60)
    if fault == "refuses":
        return 'error("FEMM returns: no")'
    if model and fault != "no-solution":
        Path(model[1]).with_suffix(".ans").write_text("[Solution]")
    rows = field_rows(points[1]) if points else UNSOUND.get(fault, SOUND)
    ending = "end 7" if fault == "empty-reply-old-answer" else f"end {token}"
    answer.write_text("\n".join([*rows, ending]))
    return (
        "" if fault.startswith("empty-reply") else "[7]" if fault == "old-reply" else f"[{token}]"
    )


def field_rows(text):
    numbers = [float(word) for word in text.split(",")]
    distances = map(abs, map(complex, numbers[::2], numbers[1::2]))
    return [row for d in distances for row in ("0 0", f"{(d + 0.01) ** -3} 0")]


def serve(folder, fault):
    record(folder, "pids", os.getpid())
    if fault == "hangs-at-start":
        time.sleep(60)
    deadline, private = time.monotonic() + 60, None
    while fault != "never-starts" and time.monotonic() < deadline:
        request = folder / "ifile.txt"
        if request.exists() and (command := request.read_text()):
            request.unlink()
            if command == "quit()":
                time.sleep(0.3)  # a FEMM takes a while to close, and needs its folder until then
                record(folder, "events", "closed" if private.exists() else "lost its folder")
                return
            if moved := re.search(r'setcurrentdirectory\("(.*)"\)', command):
                os.chdir(private := Path(moved[1]))
            (folder / "reply").write_text(answer_to(command, folder, fault))
            (folder / "reply").replace(folder / "ofile.txt")
        time.sleep(0.005)


if __name__ == "__main__":
    serve(Path(sys.argv[1]), sys.argv[2])
