"""The built add-in as a file: its package, its VBA under two static checkers, and its contract with xlwings."""

import io
import os
import posixpath
import re
import subprocess
import sys
import typing
import zipfile
from dataclasses import replace
from importlib.metadata import distribution
from xml.etree import ElementTree

import pytest
import pyvbaanalysis
from pyopenvba import ExcelFile
from pyopenvba.exceptions import VBACompileError
from pyopenvba.interpreter import Interpreter, parse_module

from tests.excel.simulated_excel import PYTHON_SETTING, addin, ribbon_controls, vba_modules
from xlsolv.cli.main import main
from xlsolv.errors import InputError, InternalError
from xlsolv.excel.addin.builder import SERVER_ARGUMENTS, build_addin
from xlsolv.excel.addin.forwarders import template_vba_project
from xlsolv.excel.addin.project import vba_project, wrapper
from xlsolv.excel.server.orders import Verb
from xlsolv.functions.declaration import Parameter
from xlsolv.functions.registry import functions
from xlsolv.headless.templates import templates
from xlsolv.inputs import TEXT

XLWINGS = distribution("xlwings")


def part(name):
    return ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(addin())).read(name))


def findings(modules, *, win64=True):
    kinds = pyvbaanalysis.ModuleSymbolKind
    inputs = [
        pyvbaanalysis.ModuleInput(name, kinds.DOCUMENT if "VB_Base" in source else kinds.STANDARD, source)
        for name, source in modules.items()
    ]
    constants = {**pyvbaanalysis.DEFAULT_COMPILER_CONSTANTS, "Win64": win64}
    environment = pyvbaanalysis.ConditionalCompilationEnvironment(compiler_constants=constants)
    found = pyvbaanalysis.analyze_project(inputs, conditional_compilation=environment)
    return [(name, diagnostic.code, diagnostic.message) for name in found for diagnostic in found[name]]


def test_the_command_builds_the_same_bytes_in_another_process(tmp_path):
    target = tmp_path / "new földer" / "xlsolv.xlam"
    command = [sys.executable, "-m", "xlsolv", "addin", "build", "--out", target, "--python", PYTHON_SETTING]
    subprocess.run(command, check=True, env=os.environ | {"PYTHONHASHSEED": "7", "TZ": "Asia/Tokyo"})
    assert target.read_bytes() == addin()
    # The name, the namespace and the elements are those that Excel-DNA's IntelliSense add-in documents.
    tips = ElementTree.parse(target.with_name("xlsolv.intellisense.xml")).getroot()
    assert tips.tag == "{http://schemas.excel-dna.net/intellisense/1.0}IntelliSense"
    assert {
        f"{tip.get('Name')}({', '.join(argument.get('Name') for argument in tip)})": tip.get("Description")
        for tip in tips.iterfind("{*}FunctionInfo/{*}Function")
    } == {function.signature: function.help for function in functions().values()}
    with ExcelFile(target) as file:
        assert file.validate() == []
        assert file.vba_modules() == vba_modules(addin())


def test_a_wrong_target_or_interpreter_is_refused(tmp_path, capsys):
    assert main(["addin", "build", "--out", str(tmp_path / "xlsolv.xlsx")]) == 1
    assert "End it in xlsolv.xlam" in capsys.readouterr().err
    for python in ("pythonw.exe", r'C:\a" -c "b', r"C:\$(x)\pythonw.exe"):
        with pytest.raises(InputError, match=r"Give the full path of pythonw\.exe"):
            build_addin(python)


def test_any_path_survives_in_ascii_vba():
    path = "C:\\Users\\Łukasz 山田 \U00020bb7\\" + "long " * 300 + "\\pythonw.exe"
    vba = Interpreter()
    vba.add_module(vba_modules(build_addin(path))["XlsolvSettings"])
    assert vba.run("XlsolvPythonSetting").encode("utf-16", "surrogatepass") == path.encode("utf-16")


def test_every_part_is_well_formed_typed_and_related():
    names = set(zipfile.ZipFile(io.BytesIO(addin())).namelist())
    types = {
        item.get("PartName") or item.get("Extension"): item.get("ContentType") for item in part("[Content_Types].xml")
    }
    assert types["/xl/workbook.xml"] == "application/vnd.ms-excel.addin.macroEnabled.main+xml"
    related = {}
    for name in names - {"[Content_Types].xml"}:
        assert f"/{name}" in types or name.rpartition(".")[2] in types
        root = None if name.endswith(".bin") else part(name)
        if name.endswith(".rels"):
            assert len({item.get("Id") for item in root}) == len(root)
            folder = posixpath.dirname(posixpath.dirname(name))
            related |= {posixpath.join(folder, item.get("Target")): item.get("Type") for item in root}
    assert related.keys() == {name for name in names if not name.endswith(".rels")} - {"[Content_Types].xml"}
    # The ribbon's namespace and the type of its relationship are those of xlwings' own add-in.
    with zipfile.ZipFile(XLWINGS.locate_file("xlwings/addin/xlwings.xlam")) as theirs:
        assert related["customUI/customUI.xml"].encode() in theirs.read("_rels/.rels")
        assert part("customUI/customUI.xml").tag == ElementTree.fromstring(theirs.read("customUI/customUI.xml")).tag
    assert part("docProps/core.xml").find("{*}creator") is None


def test_every_button_has_a_callback_and_a_case():
    source = vba_modules(addin())["XlsolvRibbon"]
    ids = [element.get("id") for element in part("customUI/customUI.xml").iter() if element.get("id")]
    assert len(set(ids)) == len(ids)
    for control in ribbon_controls():
        assert f"Public Sub {control['onAction']}(control As IRibbonControl)" in source
        assert 0 < len(control["supertip"]) <= 1024
    assert set(re.findall(r'Case "(\w+)"', source)) == {c["id"] for c in ribbon_controls() if "tag" not in c}
    inserts = [control["tag"] for control in ribbon_controls() if control["id"].startswith("xlsolvInsert")]
    blanks = [f"blank:{name}" for name in templates()]
    assert [control["tag"] for control in ribbon_controls() if "tag" in control] == [*templates(), *blanks, *inserts]
    assert sorted(inserts) == sorted(functions())


def test_vba_obeys_every_verb():
    cases = re.findall(r'Case "(\w+)"', vba_modules(addin())["XlsolvOrders"])
    assert sorted(cases) == sorted(filter(None, typing.get_args(Verb)))


def test_the_wizard_has_help_on_every_function_and_argument():
    workbook, source = part("xl/workbook.xml"), vba_modules(addin())["XlsolvFunctions"]
    assert [child.tag.split("}")[1] for child in workbook][3:] == ["sheets", "functionGroups", "calcPr", "extLst"]
    groups = [group.get("name") for group in workbook.iterfind(".//{*}functionGroup")]
    assert len(set(groups)) == len(groups)
    for name, function in functions().items():
        texts = [
            item.text for item in workbook.iterfind(f".//{{*}}definedName[@name='{name}']//{{*}}argumentDescription")
        ]
        assert texts == [argument.help for argument in function.arguments]
        assert f'Attribute {name}.VB_Description = "{function.help[:3]}' in source
        number = int(re.search(rf'Attribute {name}\.VB_ProcData\.VB_Invoke_Func = " \\n(\d+)"', source)[1])
        assert groups[number - 20] == f"xlsolv {function.category}"[:32]


@pytest.mark.parametrize(
    "project", [addin, lambda: template_vba_project(["Sheet1", "Sheet2"])], ids=["addin", "template"]
)
def test_the_vba_passes_both_static_checkers(project):
    modules = vba_modules(project())
    assert findings(modules) == []
    for name, source in modules.items():
        parse_module(source, name=name)
        assert source.isascii()
        assert "Option Explicit" in source or name.startswith("Sheet")
    assert not {name.upper() for name in modules} & set(functions())


@pytest.mark.slow
def test_the_vba_passes_for_32_bit_excel():
    modules = {name: source for name, source in vba_modules(addin()).items() if name != "XlsolvFunctions"}
    assert findings(modules, win64=False) == []


def test_the_checkers_would_find_a_fault():
    source = vba_modules(template_vba_project(["Sheet1"]))["XlsolvForwarding"]
    assert findings({"XlsolvForwarding": source.replace("mWarned = True", "mWarnd = True")})
    with pytest.raises(VBACompileError):
        parse_module(source.replace("    End If\r\n", ""))


def test_reserved_words_and_greek_help_are_made_safe():
    inputs = tuple(Parameter(name, TEXT, "") for name in ("date", "type", "scale", "beta"))
    function = replace(functions()["SW_CURVE"], name="BETA", inputs=inputs, help='The "\u03b1" \u2013 r\xe9el.')
    source = wrapper(function, "XlsolvCall")
    assert "Array(date_, type_, scale_, beta_, output, options)" in source
    assert '"The ""alpha"" - reel."' in source
    with pytest.raises(InternalError, match="DATE cannot be the name of a function in VBA"):
        wrapper(replace(function, name="DATE"), "XlsolvCall")
    with pytest.raises(InternalError, match="at most 1023 characters"):
        vba_project({"TooLong": "'" * 1024}, "", ["Sheet1"])


@pytest.mark.parametrize("name", ["PERFORM", "CLAMPED", "NOW", "SPLIT", "XLSOLV_BUILD"])
def test_a_function_may_not_take_a_name_that_the_vba_uses(name):
    with pytest.raises(InternalError, match=f"{name} cannot be the name of a function in VBA"):
        wrapper(replace(functions()["SW_CURVE"], name=name), "XlsolvCall")


def test_more_arguments_than_vba_allows_are_refused():
    inputs = tuple(Parameter(f"x_{number}", TEXT, "") for number in range(59))
    with pytest.raises(InternalError, match="SW_CURVE has 61 arguments, and VBA allows 60"):
        wrapper(replace(functions()["SW_CURVE"], inputs=inputs), "XlsolvCall")


def test_what_starts_a_program_is_in_no_module_that_a_formula_can_call():
    modules = vba_modules(addin())
    (name,) = (name for name, source in modules.items() if " Declare " in source)
    assert 'VB_Base = "0{00020820-' in modules[name], "the class of a worksheet"
    assert part("xl/worksheets/sheet1.xml").find("{*}sheetPr").get("codeName") == name
    assert "Option Private Module\r" not in modules[name], "it does not compile in the module of a sheet"
    assert not re.search(r"Public (Const|Declare)", modules[name]), "nor do these"
    called = {member for source in modules.values() for member in re.findall(rf"{name}\.(\w+)", source)}
    assert called == set(re.findall(r"Public Function (\w+)", modules[name]))


def test_what_saved_templates_call_never_changes():
    entry = "XlsolvCall(ByVal functionName As String, ByVal arguments As Variant, ByVal origin As Variant) As Variant"
    assert f"Public Function {entry}" in vba_modules(addin())["XlsolvBridge"]
    assert template_vba_project(["Sheet1", "Inputs"]) == template_vba_project(["Sheet1", "Inputs"])
    assert {"ThisWorkbook", "Sheet1", "Inputs"} < vba_modules(template_vba_project(["Sheet1", "Inputs"])).keys()


def test_a_template_has_every_function_with_the_addins_arguments():
    def calls(project):
        return re.findall(r"^Public Function .*|^    \w+ = .*", vba_modules(project)["XlsolvFunctions"], re.MULTILINE)

    forwarders = calls(template_vba_project(["Sheet1"]))
    assert len(forwarders) == 2 * len(functions())
    assert [line.replace("XlsolvForward", "XlsolvCall") for line in forwarders] == calls(addin())


def test_the_dll_is_declared_and_started_as_in_the_installed_xlwings():
    theirs = XLWINGS.locate_file("xlwings/xlwings.bas").read_text("cp1252")
    ours = vba_modules(addin())["XlsolvWindows"]
    declaration = r"Declare PtrSafe Function XLPyDLLActivateAuto Lib .* As Long"
    assert len(re.findall(declaration, ours)) == 2
    assert re.findall(declaration, ours) == re.findall(declaration, theirs)
    assert re.findall(r'DLL_FILE As String = (".*")', ours) == re.findall(r'XLPyDLLName As String = (".*")', theirs)[:2]
    assert "XLPyDLLActivateAuto(XLPy, XLPyCommand, 1)" in theirs
    assert "XLPyDLLActivateAuto(answer, commandLine, 1)" in ours
    assert "xlwings.serve('$(CLSID)')" in theirs
    assert SERVER_ARGUMENTS.endswith(".serve('$(CLSID)')\"")
    assert "def serve(clsid=" in XLWINGS.locate_file("xlwings/com_server.py").read_text("utf-8")
    # The DLL's buffer holds 2,048 bytes, of which a path takes 260 at most and the class id 38.
    assert len(SERVER_ARGUMENTS) < 1700
    assert all("PtrSafe" in line for line in ours.splitlines() if "Private Declare" in line)
