import json
from dataclasses import dataclass

import pytest

from engine import cli


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def data(self):
        return json.loads(self.out)


@pytest.fixture
def hemoplan(capsys):
    def run(*arguments, open_dashboard=None):
        with pytest.raises(SystemExit) as exit:
            cli.main(open_dashboard, [str(argument) for argument in arguments])
        return Finished(exit.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def sites(tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text(
        "id,role,latitude,longitude,demand,demand_sd\n"
        "C,centre,41.0,29.0,,\n007,,41.02,29.01,100,30\nNA,,41.03,29.05,50,20\n"
    )
    return path
