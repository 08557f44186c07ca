import pytest

from cagecore._core import sources


@pytest.mark.parametrize(
    "statement",
    [
        "from cagecore.low import leaf",
        "from cagecore.low.leaf import (\n    name,\n)",
        "import os, cagecore.low.leaf as leaf",
        "from ..low import leaf",
        "def late():\n    try:\n        pass\n    except OSError:\n        from cagecore.low import leaf",
    ],
)
def test_every_form_of_import_is_followed(tmp_path, monkeypatch, statement):
    files = {
        "high/top.py": statement,
        "low/leaf.py": "from . import root",
        "low/root.py": "",
        "low/idle.py": "",
    }
    for name, text in files.items():
        (tmp_path / "cagecore" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "cagecore" / name).write_text(text)
    monkeypatch.setattr(sources, "_PACKAGE_PARENT", tmp_path)
    monkeypatch.setattr(sources, "_file_of", sources._file_of.__wrapped__)
    assert [path.stem for path in sources.source_files(["cagecore.high.top"])] == ["top", "leaf", "root"]
