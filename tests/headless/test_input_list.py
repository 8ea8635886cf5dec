"""``xlsolv run --inputs``, and ``xlsolv examples``, which gives such lists."""

from pathlib import Path

import pytest

from xlsolv.cli.main import main
from xlsolv.errors import InputError
from xlsolv.headless import named_values
from xlsolv.headless.feeding.input_list import with_listed


@pytest.fixture
def listing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("q4").mkdir()
    return Path("q4/inputs.txt")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_paths_start_at_the_lists_folder_and_values_stay(listing, encoding):
    lines = [
        "# Market", "", " ufr = 3.3% ", 'quotes="my market.xlsx#Swaps"', "eiopa_file=RFR.ZIP", "funds=tpt/",
        "company=Società Vita S.p.A. #1", "options=seed=7; pairs=20", "va=", f"assets={Path('a.csv').absolute()}",
    ]  # fmt: skip
    listing.write_bytes("\r\n".join(lines).encode(encoding))
    assert dict(with_listed([listing], [])) == {
        "ufr": "3.3%",
        "quotes": str(Path("q4/my market.xlsx#Swaps")),
        "eiopa_file": str(Path("q4/RFR.ZIP")),
        "funds": str(Path("q4/tpt")),
        "company": "Società Vita S.p.A. #1",
        "options": "seed=7; pairs=20",
        "va": "",
        "assets": str(Path("a.csv").absolute()),
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"ufr=3%\nname,value", "line 2: 'name,value' is not NAME=VALUE_OR_FILE"),
        (b"ufr=3%\n\nUFR=4%", "line 3: UFR is listed twice"),
        (b"# nothing\n", "lists no input"),
        (b"PK\x03\x04", "is not a text file"),
    ],
)
def test_a_bad_list_is_refused(listing, content, message):
    listing.write_bytes(content)
    with pytest.raises(InputError, match=message):
        with_listed([listing], [])


def test_set_wins_over_the_list(sample, listing):
    listing.write_text("UFR=3%\ncra=12bp")
    assert main(["run", str(sample), "--inputs", str(listing), "--set", "ufr=3.45%", "--out", "out.xlsm"]) == 0
    values = named_values(Path("out.xlsm"))
    assert (values["ufr"], values["cra"]) == (0.0345, 0.0012)


def test_a_file_that_the_lists_folder_lacks_is_not_taken_from_elsewhere(sample, listing, capsys):
    listing.write_text("quotes=swaps.csv")
    Path("swaps.csv").write_text("maturity,rate\n1,0.02\n10,0.03\n")
    assert main(["run", str(sample), "--inputs", str(listing)]) == 1
    assert f"there is no file '{Path('q4/swaps.csv')}'" in capsys.readouterr().err


def test_examples_are_copied_and_never_overwrite(listing, capsys):
    assert main(["examples"]) == 0
    mine, gone = Path("examples/2026Q1/assets.csv"), Path("examples/2025Q4/assets.csv")
    mine.write_text("my work")
    gone.unlink()
    assert main(["examples"]) == 1
    assert "exists already" in capsys.readouterr().err
    assert (mine.read_text(), gone.exists()) == ("my work", False)
