import io
import json
from types import SimpleNamespace

import pytest

from decide.commands import main


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Run the command in an empty folder. A dict among the arguments stands for a case file."""
    monkeypatch.chdir(tmp_path)

    def command(*arguments, stdin=""):
        words = []
        for argument in arguments:
            if isinstance(argument, dict):
                (tmp_path / "case.json").write_text(json.dumps(argument))
            words.append("case.json" if isinstance(argument, dict) else str(argument))
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(stdin.encode()), encoding="utf-8"))
        with pytest.raises(SystemExit) as stopped:
            main(words)
        out, err = capsys.readouterr()
        return SimpleNamespace(code=stopped.value.code, out=out, err=err, json=lambda: json.loads(out))

    return command


@pytest.fixture(autouse=True)
def _no_plugins_left_behind(monkeypatch):
    monkeypatch.setattr("decide.cases.registry._PLUGINS", {})
