"""The lives of two Windows computers, step by step: one is given this checkout, and one upgrades to it."""

import json
import os
import re
import shutil
import sys
import time
import tomllib

from installer.source import copy_folder
from tests.excel.release import PROJECT, RELEASE
from tests.windows import figures
from tests.windows.wine import FOR_WINDOWS, PYTHON, PYTHON_VERSION, SHORT_LIMIT, USER, CommandError, run
from xlsolv.headless import named_values
from xlsolv.headless.templates import templates

LONG_LIMIT = 2400
"""Seconds for a command that takes up to four minutes on an idle machine."""
_APP_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\xlsolv"


class Computer:
    """The user's name has a space, an apostrophe and accents, and so has every folder that xlsolv uses."""

    def __init__(self, wine):
        self.wine = wine
        self.home = wine.drive / "users" / USER
        self.program = self.home / "AppData" / "Local" / "Programs" / "xlsolv"
        self.data = self.home / "AppData" / "Local" / "xlsolv"

    def set_up_wine(self):
        self.wine.set_up()
        self.wine.log_on()
        # The tests alone, so that the installed xlsolv is the only one that Python can find.
        copy_folder(PROJECT / "tests", self.wine.drive / "scenes" / "tests")

    def bundle(self, project, name, *options):
        folder = self.wine.drive / f"Clé USB {name}"
        target = ("--system", "windows", "--python", PYTHON_VERSION)
        run(sys.executable, project / "installer", "bundle", folder, *target, *options, seconds=LONG_LIMIT)
        return folder

    def install_cmd(self, bundle, *options, **variables):
        script = self.wine.spelled(bundle / "installer" / "install.cmd")
        return self.wine.run("cmd", "/c", script, *options, seconds=LONG_LIMIT, XLSOLV_PYTHON=PYTHON, **variables)

    def xlsolv(self, *arguments):
        return self.wine.run(self.program / "bin" / "xlsolv.exe", *arguments, seconds=LONG_LIMIT, cwd=self.home)

    def scene(self, name, *arguments, **variables):
        python, scenes = self.program / "env" / "Scripts" / "python.exe", self.wine.drive / "scenes"
        self.wine.run(
            python, "-m", "tests.windows.scenes", name, *arguments, seconds=LONG_LIMIT, cwd=scenes, **variables
        )

    def wait_for_the_background(self):
        """The server must end with its Excel, and the workers with their queue."""
        deadline = time.monotonic() + SHORT_LIMIT
        while left := [command for command in self.wine.commands() if "pythonw.exe" in command]:
            assert time.monotonic() < deadline, f"still running: {left}"
            time.sleep(0.5)

    def registry(self, key=r"HKCU\Software"):
        """The lines that name xlsolv."""
        self.wine.run("reg", "export", key, r"C:\export.reg", "/y")
        return [line for line in (self.wine.drive / "export.reg").read_text("utf-16").splitlines() if "xlsolv" in line]

    def stored_runs(self):
        return {file: file.read_bytes() for file in self.data.glob("runs/[0-9a-f]*/*")}

    def doctor(self):
        report = self.xlsolv("doctor")
        assert re.search(r"(?m)^ok +COM server", report), report
        assert all("Neural network" in note for note in re.findall(r"(?m)^note .*", report)), report

    def uninstall(self):
        """By the command behind Settings > Apps."""
        self.wait_for_the_background()
        runs, kept = self.stored_runs(), sorted(self.home.glob("*.xlsm"))
        assert runs
        (entry,) = (line for line in self.registry(_APP_KEY) if line.startswith('"QuietUninstallString"='))
        launch = "import subprocess, sys; sys.exit(subprocess.call(sys.argv[1]))"
        self.wine.run(PYTHON, "-c", launch, json.loads(entry.partition("=")[2]), seconds=LONG_LIMIT)
        assert not self.program.exists(), list(self.program.iterdir())
        left = [file for file in self.data.rglob("*") if file.is_file() and not file.is_relative_to(self.data / "runs")]
        assert left == self.registry() == self.registry(r"HKCU\Environment") == [], (left, self.registry())
        assert (self.stored_runs(), sorted(self.home.glob("*.xlsm"))) == (runs, kept)


class NewComputer(Computer):
    def steps(self):
        return [
            self.set_up_wine, self.install, self.doctor, self.cells_and_buttons, self.self_test, self.heavy_call,
            self.examples, self.run_templates, self.uninstall,
        ]  # fmt: skip

    def install(self):
        bundle = self.bundle(PROJECT, "neuve")
        try:
            without = f"{self.wine.variables['WINEDLLOVERRIDES']};msvcp140=d"
            refusal = self.install_cmd(bundle, "--forecast", WINEDLLOVERRIDES=without)
        except CommandError as error:
            refusal = str(error)
        assert "numba needs msvcp140.dll" in refusal, refusal
        assert not self.program.exists()
        report = self.install_cmd(bundle, "--forecast")
        assert re.search(r"(?m)^ok +Examples", report), report
        assert (self.data / "addin" / "xlsolv.intellisense.xml").is_file()
        shutil.rmtree(bundle)

    def cells_and_buttons(self):
        self.scene("cells_and_buttons")

    def self_test(self):
        self.scene("self_test")

    def heavy_call(self):
        store = self.wine.spelled(self.home / "Calculs réservés")
        self.wait_for_the_background()
        self.scene("heavy_call", XLSOLV_STORE=store)
        self.scene("run_outlives_excel", XLSOLV_STORE=store)
        self.wait_for_the_background()

    def examples(self):
        linux, windows = self.wine.folder / "linux.json", self.wine.drive / "windows.json"
        self.scene("examples", self.wine.spelled(windows))
        # With a store of its own: a run has the same key on both systems.
        command = (sys.executable, "-m", "tests.windows.figures", linux)
        run(
            *command,
            seconds=LONG_LIMIT,
            cwd=PROJECT,
            env=os.environ | {"XLSOLV_STORE": str(self.wine.folder / "store")},
        )
        return figures.compare(json.loads(linux.read_bytes()), json.loads(windows.read_bytes()))

    def run_templates(self):
        for name in templates():
            self.xlsolv("run", name, "--out", f"Résultats {name}.xlsm")
        self.xlsolv("run", "Résultats curves.xlsm", "--set", "ufr=3.45%", "--values", "--out", "Clôture.xlsx")
        assert (self.home / "Clôture.xlsx").is_file()
        self.xlsolv("run", "Résultats curves.xlsm", "--set", "ufr=3.45%", "--out", "Après.xlsm")
        self.xlsolv("compare", "Résultats curves.xlsm", "Après.xlsm")
        assert len(named_values(self.home / "Après_change.xlsx")["walk"]) == 4  # The header, two ends and one step.


class UpgradedComputer(Computer):
    def steps(self):
        return [
            self.set_up_wine, self.install_the_release, self.store_a_run, self.upgrade, self.doctor,
            self.use_what_the_release_left, self.uninstall,
        ]  # fmt: skip

    def install_the_release(self):
        archive, source = self.wine.folder / "release.tar", self.wine.folder / "release"
        run("git", "-C", PROJECT, "archive", "--output", archive, RELEASE)
        source.mkdir()
        run("tar", "--extract", "--file", archive, "--directory", source)
        self.install_cmd(self.bundle(source, "ancienne", "--no-forecast"), "--no-forecast")

    def store_a_run(self):
        self.xlsolv("new", "curves", "Modèle.xlsm")
        code = "import xlsolv; xlsolv.call('LSMC_SCR', None, None, None, 'scr', 'seed=2')"
        self.wine.run(self.program / "env" / "Scripts" / "python.exe", "-c", code, seconds=LONG_LIMIT)
        (self.key,) = {file.parent.name for file in self.stored_runs()}
        self.before = self.stored_runs(), self.registry(), self.xlsolv("runs", "show", self.key, "--table", "summary")

    def upgrade(self):
        report = self.install_cmd(self.bundle(PROJECT, "neuve", "--no-forecast"), "install")
        assert "Upgrading xlsolv" in report, report
        assert (self.data / "addin" / "xlsolv.intellisense.xml").is_file()
        assert not (self.program / "old").exists()

    def use_what_the_release_left(self):
        runs, entries, summary = self.before
        assert self.stored_runs() == runs
        assert self.xlsolv("runs", "show", self.key, "--table", "summary") == summary
        assert len(self.registry()) == len(entries), self.registry()
        self.scene("released_template", self.wine.spelled(self.home / "Modèle.xlsm"))
        self.xlsolv("run", "Modèle.xlsm")


class DevelopersComputer(Computer):
    """Runs pytest, with ``arguments``, on a copy of the checkout."""

    def __init__(self, wine, arguments):
        super().__init__(wine)
        self.arguments, self.checkout = arguments, self.home / "Dépôt xlsolv"
        self.python = self.home / "venv" / "Scripts" / "python.exe"

    def steps(self):
        return [self.set_up_wine, self.install_for_tests, self.run_pytest]

    def install_for_tests(self):
        for name in run("git", "-C", PROJECT, "ls-files").splitlines():
            (self.checkout / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(PROJECT / name, self.checkout / name)
        # oletools needs a package that has no wheel on Windows, for a part that the tests do not use.
        extra = tomllib.loads((PROJECT / "pyproject.toml").read_text("utf-8"))["project"]["optional-dependencies"][
            "test"
        ]
        extra = [*(name for name in extra if name != "oletools"), "olefile", "pyparsing", "colorclass", "cryptography"]
        wheels = self.bundle(PROJECT, "neuve", "--add", *extra) / "wheels"
        pinned = ("--constraint", PROJECT / "constraints.txt")
        run(sys.executable, "-m", "pip", "download", "--no-deps", *FOR_WINDOWS, *pinned, "--dest", wheels, "oletools")
        self.wine.run(PYTHON, "-m", "venv", self.wine.spelled(self.python.parents[1]))
        files = map(self.wine.spelled, wheels.glob("*.whl"))
        self.wine.run(
            self.python, "-m", "pip", "install", "--no-index", "--no-deps", "--no-compile", *files, seconds=LONG_LIMIT
        )

    def run_pytest(self):
        words = (self.python, "-m", "pytest", "-q", "--tb=short", *self.arguments)
        return self.wine.run(*words, seconds=2 * LONG_LIMIT, cwd=self.checkout).splitlines()[-1]
