"""From Excel's start to Python, as far as it can be seen without Excel. The ribbon's Self-test sees the rest."""

import importlib.metadata
import locale
import ntpath
import re
import sys
from pathlib import Path
from typing import Any

from xlsolv.cli.checks import REINSTALL, Check, Finding, fault_of
from xlsolv.excel.addin import windows

_REGISTER = "Close Excel and run: xlsolv addin install"
_ASK_IT = "Ask your IT department, and show them docs/it-department.md. 'xlsolv run' works meanwhile."
_USER = r"Software\Microsoft\Office\16.0"
_POLICY = r"Software\Policies\Microsoft\Office\16.0"
_DEFENDER_KEY = r"Software\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
_DEFENDER_RULES = {
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": "Block all Office applications from creating child processes",
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": "Block Win32 API calls from Office macros",
}


def checks() -> dict[str, Check]:
    if not windows.has_registry():
        return {"Excel": lambda: Finding("note", "the add-in needs Windows; here, use 'xlsolv run'")}
    found: dict[str, Check] = {"Add-in": _addin, "Macro settings": _macros, "Defender": _defender}
    if sys.platform == "win32":
        found |= {"xlwings' DLLs": dlls, "Path of Python": spelling, "COM server": _server}
    return found


def _addin() -> Finding:
    from xlsolv.excel.addin.builder import build_addin
    from xlsolv.excel.addin.project import ADDIN_FILE
    from xlsolv.excel.addin.registration import loaded_copies

    copies = loaded_copies()
    if len(copies) != 1:
        return Finding("FAILED", f"Excel loads {len(copies)} copies" if copies else "Excel does not load it", _REGISTER)
    (path,) = copies
    if not path.is_file():
        return Finding(
            "FAILED",
            f"'{path}' is missing",
            f"{_REGISTER}. If the file disappears again, a virus scanner is removing it.",
        )
    disabled = windows.read_key(rf"{_USER}\Excel\Resiliency\DisabledItems").values()
    if any(isinstance(item.data, bytes) and ADDIN_FILE.encode("utf-16-le") in item.data.lower() for item in disabled):
        return Finding(
            "FAILED",
            "Excel has disabled it after a crash",
            "Enable it under File > Options > Add-ins > Disabled Items.",
        )
    if path.read_bytes() == build_addin():
        return Finding("ok", str(path))
    if _fits_this_installation(path):
        return Finding("ok", f"{path}, signed or built elsewhere")
    return Finding("FAILED", f"'{path}' is damaged, or was built for other functions or another Python", _REGISTER)


def _fits_this_installation(path: Path) -> bool:
    """Whether the add-in's VBA has these functions and starts this Python, though its bytes are not ours."""
    from pyopenvba import ExcelFile

    from xlsolv.excel.addin.builder import own_python
    from xlsolv.excel.addin.project import build_mark

    try:
        with ExcelFile(path) as file:
            settings, declarations = file.get_module("XlsolvSettings"), file.get_module("XlsolvWindows")
    except Exception:  # A damaged file fails in the zip, the compound file or the VBA reader, each in its own way.
        return False
    pieces = re.findall(r'spelled & (?:"(.*)"|ChrW\((\d+)\))', settings)
    units = b"".join(text.encode("utf-16-le") if text else int(unit).to_bytes(2, "little") for text, unit in pieces)
    python = ntpath.expandvars(units.decode("utf-16-le"))
    return build_mark() in settings and _dll_names()[0] in declarations and Path(python) == Path(own_python())


def _macros() -> Finding:
    from xlsolv.excel.addin.registration import TRUSTED_KEY

    if _setting("Common", "vbaoff") or _setting(r"Excel\Security", "disablealladdins"):
        return Finding("FAILED", "VBA or all add-ins are switched off", _ASK_IT)
    if not windows.read_key(TRUSTED_KEY):
        distrust = "the add-in's folder is not among your trusted locations"
    elif _setting(r"Excel\Security\Trusted Locations", "alllocationsdisabled"):
        distrust = "all trusted locations are switched off"
    elif _setting(r"Common\Security\Trusted Locations", "allow user locations") == 0:
        distrust = "policy ignores the user's trusted locations"
    else:
        distrust = ""
    # 3 allows signed macros alone, and 4 none.
    strict = _setting(r"Excel\Security", "vbawarnings") in (3, 4)
    if distrust and (strict or _setting(r"Excel\Security", "requireaddinsig")):
        remedy = f"Unless the firm signs the add-in or trusts its folder, Excel will not run it. {_ASK_IT}"
        return Finding("note", f"unsigned macros are off, and {distrust}", remedy)
    if strict:
        return Finding("note", "unsigned macros are off", "Keep workbooks made from a template in a trusted location.")
    return Finding("ok", distrust or "the add-in's folder is a trusted location")


def _setting(key: str, name: str) -> Any:
    """An Office setting. Policy comes before the user's own choice."""
    places = (
        windows.read_key(rf"{_POLICY}\{key}", machine=True),
        windows.read_key(rf"{_POLICY}\{key}"),
        windows.read_key(rf"{_USER}\{key}"),
    )
    return next((values[name].data for values in places if name in values), None)


def _defender() -> Finding:
    try:
        rules = windows.read_key(_DEFENDER_KEY, machine=True)
    except PermissionError:
        return Finding("note", "its policy cannot be read")
    # 1 blocks, and 6 blocks with a warning that the user may dismiss.
    blocking = [name for rule, name in _DEFENDER_RULES.items() if rule in rules and str(rules[rule].data) in ("1", "6")]
    if blocking:
        return Finding("note", f"in force: {'; '.join(blocking)}", f"xlsolv needs an exclusion. {_ASK_IT}")
    return Finding("ok", "no group policy blocks the add-in")


def dlls() -> Finding:
    """Both, since Excel may be 32 or 64 bit, and where the add-in seeks them."""
    beside = Path(sys.executable).parent
    for name in _dll_names():
        if not any((folder / name).is_file() for folder in (beside.parent, beside)):
            return Finding(
                "FAILED",
                f"{name} is neither in '{beside}' nor in the folder above",
                f"pip install --user puts it elsewhere, and a virus scanner may take it. {REINSTALL}",
            )
    return Finding("ok", ", ".join(_dll_names()))


def _dll_names() -> list[str]:
    return [f"xlwings{bits}-{importlib.metadata.version('xlwings')}.dll" for bits in (64, 32)]


def spelling() -> Finding:
    """xlwings' DLL takes the command that starts Python in Windows' code page."""
    try:
        sys.executable.encode(locale.getencoding())
    except UnicodeEncodeError:
        return Finding(
            "note",
            f"it has letters outside the code page {locale.getencoding()}, so the add-in uses its short 8.3 form",
            "If the Self-test cannot start Python, run the installer with a --folder that has plain letters.",
        )
    return Finding("ok", "it fits the code page")


def _server() -> Finding:
    from xlsolv.excel.addin.builder import ENTRY_MODULE

    if fault := fault_of(f"import pythoncom, xlwings.com_server, {ENTRY_MODULE}"):
        return Finding("FAILED", fault, REINSTALL)
    return Finding("ok", "its code loads; the Self-test on the ribbon tries it from Excel")
