import io
import json
import pickle

import openpyxl
import pandas as pd

from engine.case.draft import Draft
from engine.case.samples import sample_case, sample_draft
from engine.case.saving import case_workbook
from engine.case.template import template_workbook


def test_a_bad_cell_is_fixed_in_place(draft, errors):
    bad = draft(demand="site,demand\n\n007,lots\n")
    assert bad.rows("demand") == [
        dict.fromkeys(bad.columns("demand"), "") | {"row": 3, "site": "007", "demand": "lots"}
    ]
    assert bad.with_cell("demand", 3, "demand", "12").check().case.site("007").demand == 12
    assert errors(bad.check()) == [("demand", 3, "demand")]


def test_rows_come_back_from_a_data_frame(draft):
    frame = pd.DataFrame(draft().rows("sites")).drop(index=1)
    frame.loc[2, "bank"] = "yes"
    frame = pd.concat([frame, pd.DataFrame([{"id": "N", "latitude": 41.2, "longitude": "29,1"}])])
    case = draft().with_rows("sites", frame.to_dict("records")).check().case
    assert [(s.row, s.id, s.longitude, s.bank) for s in case.sites] == [
        (2, "C", 29.0249, None), (4, "NA", 29.05, True), (5, "N", 29.1, None),
    ]  # fmt: skip


def test_an_edit_does_not_change_how_other_cells_are_read(draft):
    edited = draft(demand="site;demand\n007;1.200\nNA;2,5\n").with_cell("demand", 3, "demand", "3.5")
    assert [site.demand for site in edited.check().case.sites] == [None, 1200, 3.5]


def test_the_planner_can_say_what_a_file_and_a_header_are(draft, errors):
    unknown = draft(export="who,how much\n007,5\n")
    assert "export.csv was not used" in unknown.check().problems[0].message
    told = unknown.with_table("export.csv", "demand")
    assert errors(told.check()) == [("demand", 1, "site"), ("demand", 1, "demand")]
    checked = told.with_column("demand", "site", "who").with_column("demand", "demand", "how much").check()
    assert checked.case.site("007").demand == 5
    assert str(checked.tables[1]).startswith("demand: 1 row from export.csv (who -> site, how much -> demand)")


def test_new_sites_replace_the_samples_and_its_notes():
    case = sample_draft().with_files([("ours.csv", b"id,lat,lon\nA,41,29\n")]).check().case
    assert (case.name, len(case.sites), case.notes) == ("ours", 1, ())


def test_a_case_survives_a_draft_and_a_pickle(draft):
    files = {
        "demand": "site,product,demand,demand_sd\n007,a,0.1,1\n007,b,0.2,2\nNA,a,3,\n",
        "distances": "id,C,007,NA\nC,0,1.234,\n007,2,0,3\nNA,4,5,0\n",
        "settings": "setting,value\nvan_capacity,\ncycle_stock,no\n",
    }
    case = draft(**files).check().case.with_site("NA", demand=9.0, bank=True)
    checked = pickle.loads(pickle.dumps(Draft.from_files([("saved.xlsx", case_workbook(case))]))).check()
    assert (checked.case.sites, checked.case.settings) == (case.sites, case.settings)
    assert checked.case.distances.tolist() == case.distances.tolist()
    assert json.loads(json.dumps(checked.to_dict(), allow_nan=False))["sites"][1]["id"] == "007"


def test_the_sample_is_clean_and_says_what_it_is():
    case = sample_case()
    assert (case.name, len(case.sites), case.problems, case.site("1").demand) == ("istanbul", 101, (), 400)
    assert all(word in " ".join(case.notes) for word in ("Özkök", "estimate", "assumptions"))


def test_a_filled_template_reads_without_remark():
    book = openpyxl.load_workbook(io.BytesIO(template_workbook()))
    assert book["sites"].column_dimensions["A"].number_format == "@"
    book["sites"].append(["007", "Main", "centre", 41, 29])
    stream = io.BytesIO()
    book.save(stream)
    checked = Draft.from_files([("template.xlsx", stream.getvalue())]).check()
    assert (checked.problems, checked.case.sites[0].id, checked.case.distances) == ((), "007", None)
