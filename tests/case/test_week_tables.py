import io

import pytest
from python_calamine import CalamineWorkbook

from engine.case.draft import Draft
from engine.case.saving import case_workbook
from engine.case.tables import TABLES
from engine.case.template import template_workbook

FILES = {
    "sites": "id,role,x,y,can_host\nC,centre,0,0,\n007,hospital,10,0,yes\nB,hospital,12,0,no",
    "products": "id,shelf_life_days,shortage_cost,site\nP,3,8.5,\nP,,9,B",
    "supply": "day,product,age,units,site\n{day},P,1,20,\n,P,2,1,B",
    "orders": "day,site,product,units,urgent\n{day},007,P,5,yes",
    "trip_locks": "day,site,via,trip\n{day},B,007,no",
    "trucks_out": "day,trucks\n{day},1",
}
BARE = "day,site,product,units\n{day},B,P,5"
pytestmark = pytest.mark.parametrize("day", ["1", "2025-03-13"])


def draft_of(files, day):
    return Draft.from_files((f"{name}.csv", text.format(day=day).encode()) for name, text in files.items())


def test_tables_are_known_by_their_columns(day):
    draft = draft_of({f"export{n}": text for n, text in enumerate(FILES.values())}, day)
    assert [sheet.table for sheet in draft.sheets] == list(FILES)


def test_bare_orders_are_told_from_a_history(day):
    def table(name, **others):
        return draft_of({name: BARE, **others}, day).sheets[0].table

    assert table("export") == table("usage 2025", supply=FILES["supply"]) == "demand"
    assert table("export", supply=FILES["supply"]) == table("orders week 11") == "orders"
    assert table("export", supply=FILES["supply"], orders=FILES["orders"]) == "demand"


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("RBC A+", []), ("RBC AB-", []), ("RBC A", []), ("RBD A-", ["RBC A-"]), ("RBCs A-", None), ("RBC A\u2212", None)],
)
def test_another_blood_group_is_never_suggested(day, typed, offered):
    files = {"sites": FILES["sites"], "products": "id,shelf_life_days\nRBC A-,42", "orders": BARE.replace("P", typed)}
    errors = [problem for problem in draft_of(files, day).check().problems if problem.level == "error"]
    assert [[fix.value for fix in problem.fixes] for problem in errors] == ([] if offered is None else [offered])


def test_a_week_is_saved_whole_and_fits_the_template(day):
    case = draft_of(FILES, day).check().case
    again = Draft.from_files([("saved.xlsx", case_workbook(case))]).check().case
    template = CalamineWorkbook.from_filelike(io.BytesIO(template_workbook()))
    for name in FILES:
        assert again.records(TABLES[name].record) == case.records(TABLES[name].record) != ()
        assert template.get_sheet_by_name(name).to_python()[0] == list(TABLES[name].columns)
