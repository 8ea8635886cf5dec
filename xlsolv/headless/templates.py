"""The template workbooks: every ``.xlsm`` file in the packs that the entry point group ``xlsolv.templates`` lists."""

import importlib
import importlib.metadata
from dataclasses import dataclass
from pathlib import Path

from xlsolv.atomic import write_atomically
from xlsolv.errors import InputError, suggest
from xlsolv.headless.blank import remove_sample
from xlsolv.headless.files.package import Package
from xlsolv.headless.files.workbook import Workbook


@dataclass(frozen=True)
class Template:
    name: str
    path: Path

    @property
    def title(self) -> str:
        return self._property("title") or self.name

    @property
    def description(self) -> str:
        return self._property("subject")

    def copy_to(self, target: Path, *, blank: bool = False) -> Path:
        """Copy the template to a new file, or into a folder, and return the file. Nothing is ever overwritten.

        A ``blank`` copy has the settings, but none of the sample's figures or results.
        """
        if target.is_dir():
            target /= self.path.name
        elif target.suffix.lower() in (".xlsx", ".xls", ".xlsb", ".xlam", ".csv"):
            raise InputError(f"a template has macros, so Excel opens it only as .xlsm. Name it {target.stem}.xlsm.")
        elif target.suffix.lower() != ".xlsm":
            target = target.with_name(f"{target.name}.xlsm")
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            target.touch(exist_ok=False)
        except FileExistsError:
            raise InputError(f"'{target}' exists already. Give another name, or delete it first.") from None
        try:
            write_atomically(target, self._without_sample() if blank else self.path.read_bytes())
        except BaseException:
            target.unlink()
            raise
        return target

    def _without_sample(self) -> bytes:
        book = Workbook.open(self.path)
        remove_sample(book)
        return book.to_bytes()

    def _property(self, name: str) -> str:
        return Package(self.path.read_bytes(), self.path.name).document_property(name)


def templates() -> dict[str, Template]:
    """Every installed template by its name, in alphabetical order."""
    files = [file for folder in _packs() for file in folder.glob("*.xlsm") if not file.name.startswith("~$")]
    return {file.stem: Template(file.stem, file) for file in sorted(files, key=lambda file: file.stem)}


def _packs() -> list[Path]:
    packs = {entry.module for entry in importlib.metadata.entry_points(group="xlsolv.templates")}
    return [Path(folder) for pack in sorted(packs) for folder in importlib.import_module(pack).__path__]


def copy_examples(target: Path) -> list[Path]:
    """Copy the folder ``examples`` of each pack, and return the new files. Nothing is ever overwritten."""
    folders = [folder / "examples" for folder in _packs()]
    copies = {
        target / file.relative_to(folder): file
        for folder in folders
        for file in sorted(folder.rglob("*"))
        if file.is_file()
    }
    if taken := next((copy for copy in copies if copy.exists()), None):
        raise InputError(f"'{taken}' exists already. Give another folder, or delete the earlier copy first.")
    for copy, file in copies.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(copy, file.read_bytes())
    return list(copies)


def template_of(book: Workbook) -> Template | None:
    """The template that a workbook was made from, in any release, as far as the title among its properties tells."""
    title = book.package.document_property("title")
    return next((template for template in templates().values() if title and template.title == title), None)


def find_template(name: str) -> Template:
    known = templates()
    if (template := known.get(name.strip().lower().removesuffix(".xlsm").replace("-", "_"))) is None:
        raise InputError(f"there is no template '{name}'. {suggest(name, known)}")
    return template
