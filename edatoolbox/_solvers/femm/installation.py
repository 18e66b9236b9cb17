"""Finds FEMM, and says what to install when it cannot."""

import os
import shutil
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from importlib.util import find_spec
from pathlib import Path

from edatoolbox._errors import SolverError
from edatoolbox._solvers.femm.private_folder import SHELL_SAFE

INSTALL_PYFEMM = 'pyfemm is not installed; run: pip install "edatoolbox[femm]"'
INSTALL_PYWIN32 = "pywin32 is not installed, so FEMM cannot be reached; run: pip install pywin32"
REGISTER_COM = (
    "FEMM is not registered with Windows (COM), or has been moved or removed since; start femm.exe "
    "once as an administrator, then run: edatoolbox doctor"
)
_INSTALL_ON_WINDOWS = "FEMM is not installed; get FEMM 4.2 from femm.info, or use --solver analytic"
_INSTALL_ELSEWHERE = (
    "FEMM is not installed; put xfemm's femmcli on PATH or name it in FEMMCLI, or set "
    "EDATOOLBOX_FEMM_PATH to FEMM's bin folder under Wine, or use --solver analytic"
)
_WINE_FOLDERS = ("femm42/bin", "Progra~1/femm42/bin")


@dataclass(frozen=True)
class Installation:
    """How FEMM is reached: through `femmcli`, under Wine from `femm_path`, or else by COM."""

    femmcli: Path | None = None
    femm_path: str = ""
    wine_path: str = ""

    def description(self) -> str:
        """What it is and where, with its version. FEMM reports none, so its file's date stands in."""
        if self.femmcli:
            version = ""
            with suppress(OSError, subprocess.TimeoutExpired):
                said = subprocess.run([self.femmcli, "--version"], capture_output=True, timeout=20)
                version = said.stdout.decode(errors="replace").partition("\n")[0]
            return f"{self.femmcli}: {version or 'it gives no version'}"
        how = "under Wine" if self.femm_path else "through COM"
        program = Path(self.femm_path or _windows_folder() or "", "femm.exe")
        if not program.is_file():
            return f"FEMM {how}"
        return f"FEMM {how}: {program}, dated {date.fromtimestamp(program.stat().st_mtime)}"


def find_installation() -> Installation:
    """Starts nothing. Raises SolverError, which says what is missing."""
    installation = _on_windows() if os.name == "nt" else _elsewhere()
    if find_spec("femm") is None:
        raise SolverError(INSTALL_PYFEMM)
    return installation


def is_named() -> bool:
    """Whether the user has said where FEMM is, and so expects it to be used."""
    return any(map(os.environ.get, ("FEMMCLI", "EDATOOLBOX_FEMM_PATH")))


def windows_problem(registered: bool, has_program: bool, has_pywin32: bool) -> str | None:
    if not registered:
        return REGISTER_COM if has_program else _INSTALL_ON_WINDOWS
    return None if has_pywin32 else INSTALL_PYWIN32


def _on_windows() -> Installation:
    has_pywin32 = find_spec("win32com") is not None
    if problem := windows_problem(_is_registered(), bool(_windows_folder()), has_pywin32):
        raise SolverError(problem)
    return Installation()


def _windows_folder() -> str | None:
    return _program_folder(os.environ.get("EDATOOLBOX_FEMM_PATH") or "C:/femm42/bin", "femm.exe")


def _is_registered() -> bool:
    if sys.platform == "win32":
        import winreg

        try:
            winreg.OpenKey(winreg.HKEY_CLASSES_ROOT, "femm.ActiveFEMM").Close()
        except OSError:
            return False
    return sys.platform == "win32"


def _elsewhere() -> Installation:
    if named := os.environ.get("EDATOOLBOX_FEMM_PATH"):
        return _under_wine(named)
    named = os.environ.get("FEMMCLI")
    if femmcli := shutil.which(named or "femmcli"):
        return Installation(femmcli=Path(femmcli).resolve())
    if named:
        raise SolverError(
            f'FEMMCLI = "{named}": no such program; name xfemm\'s femmcli, or unset it'
        )
    for folder in (Path.home() / ".wine/drive_c" / name for name in _WINE_FOLDERS):
        if (folder / "femm.exe").is_file():
            return _under_wine(str(folder))
    raise SolverError(_INSTALL_ELSEWHERE)


def _under_wine(femm_path: str) -> Installation:
    femm = _program_folder(femm_path, "femm.exe")
    if femm is None:
        raise SolverError(
            f'EDATOOLBOX_FEMM_PATH = "{femm_path}": no femm.exe there; name FEMM\'s bin folder'
        )
    wine_path = os.environ.get("EDATOOLBOX_WINE_PATH") or shutil.which("wine") or ""
    wine = _program_folder(wine_path, "wine") if wine_path else None
    if wine is None:
        raise SolverError(
            f'EDATOOLBOX_WINE_PATH = "{wine_path}": no wine there; install Wine and name its folder'
        )
    for folder in (femm, wine):
        if not set(folder) <= SHELL_SAFE:  # pyfemm hands both to a shell, unquoted
            raise SolverError(
                f'pyfemm cannot start a program in "{folder}"; link it to a plain ASCII path with no spaces'
            )
    return Installation(femm_path=femm, wine_path=wine)


def _program_folder(path: str, program: str) -> str | None:
    """The folder that holds `program`, given that folder or the program itself."""
    folder = Path(path).expanduser().absolute()
    folder = folder.parent if folder.is_file() else folder
    return str(folder) if (folder / program).is_file() else None
