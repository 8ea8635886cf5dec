"""pip installs from a git URL only what is committed, and of that only what the packaging names."""

import os
import shutil
import subprocess
import sys

import openpyxl
import pytest

from tests.installer.wheels import PROJECT

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not (PROJECT / ".git").exists(), reason="needs a git checkout")]
PACKAGES = {"xlsolv": "xlsolv", "udfs": "xlsolv_udfs", "workbooks": "xlsolv_workbooks"}


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_every_template_and_example_file_arrives_and_a_template_runs(tmp_path):
    clone, site = tmp_path / "clone", tmp_path / "site"
    tracked = [name for name in run("git", "-C", PROJECT, "ls-files").splitlines() if (PROJECT / name).is_file()]
    for name in tracked:
        (clone / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(PROJECT / name, clone / name)
    examples = [f"workbooks/some_examples/2025-12/data.{kind}" for kind in ("csv", "txt", "xlsx", "zip", "md")]
    for name in examples:
        (clone / name).parent.mkdir(parents=True, exist_ok=True)
        (clone / name).write_text(name)
    for step in (["init"], ["add", "."], ["-c", "user.name=Test", "-c", "user.email=", "commit", "-m", "Test"]):
        run("git", "-C", clone, *step)
    url = clone.as_uri().replace("file://", "git+file://localhost")
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-compile", "--target", site, f"xlsolv @ {url}")

    for name in (*tracked, *examples):
        folder, _, rest = name.partition("/")
        if folder in PACKAGES:
            assert (site / PACKAGES[folder] / rest).read_bytes() == (clone / name).read_bytes()
    there = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    listing = run(sys.executable, "-m", "xlsolv", "new", **there)
    assert all(template.stem in listing for template in (clone / "workbooks").glob("*.xlsm"))
    run(sys.executable, "-m", "xlsolv", "run", "curves", **there)
    audit = openpyxl.load_workbook(tmp_path / "curves_results.xlsm")["Audit"]
    assert any(str(site / "xlsolv_workbooks" / "curves.xlsm") in row for row in audit.values)
