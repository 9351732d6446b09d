import pytest

from engine.case.draft import Draft

SITES = """id,name,role,latitude,longitude
C,Kızılay,centre,41.0151,29.0249
007,Şişli Etfal,hospital,41.0603,28.9877
NA,North,hospital,41.1,29.05
"""


@pytest.fixture
def draft():
    """Three sites, plus or replaced by CSV texts given by file name."""

    def make(**texts):
        files = {"sites": SITES} | texts
        return Draft.from_files([(f"{name}.csv", text.encode()) for name, text in files.items() if text])

    return make


@pytest.fixture
def errors():
    """The table, row and column of each error."""
    return lambda checked: [(p.table, p.row, p.column) for p in checked.problems if p.level == "error"]
