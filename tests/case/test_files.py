import io
import random

import pandas as pd
import pytest
import xlwt

from engine.case.diagnostics import CaseError
from engine.case.draft import Draft, read_case

CLEAN = "id,name,latitude,longitude,demand\n007,Şişli,41.06,28.9877,1400\nNA,Kadıköy,40.99,29.03,12.5\n"
EUROPEAN = "id;name;latitude;longitude;demand\r\n007;Şişli;41,06;28,9877;1.400\r\nNA;Kadıköy;40,99;29,03;12,5\r\n"
SITES = [("007", "Şişli", 41.06, 28.9877, 1400), ("NA", "Kadıköy", 40.99, 29.03, 12.5)]
HEADER = ("id", "name", "latitude", "longitude", "demand")


def check(data, name="export.csv"):
    return Draft.from_files([(name, data)]).check()


def cells(checked):
    assert checked.case, checked.problems
    return [(s.id, s.name, s.latitude, s.longitude, s.demand) for s in checked.case.sites]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1254"])
@pytest.mark.parametrize("text", [CLEAN, EUROPEAN], ids=["clean", "european"])
def test_encodings(text, encoding):
    assert cells(check(text.encode(encoding))) == SITES


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", "¬"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("1400", '"1,400"'),
        CLEAN.replace("007", '="007"'),
        CLEAN.replace(",".join(HEADER), "KOD,HASTANE ADI,ENLEM,BOYLAM,Haftalık Talep"),
        CLEAN.replace(",".join(HEADER), "Site ID,Name,Lat,Lng,Demand (units/week)"),
        "sep=;\n" + EUROPEAN.replace("1.400", "1\u00a0400"),
        "Hospitals, by district, 2024\n\n" + EUROPEAN,
    ],
)
def test_ways_of_saving(text):
    assert cells(check(text.encode())) == SITES


def test_rows_keep_their_numbers_and_none_is_dropped_silently():
    text = "Report\n\n" + CLEAN.replace("\nNA", "\n,,,,\nNA") + "Total,,,,1412.5\n\nFigures as of May\n"
    checked = check(text.encode())
    assert cells(checked) == SITES
    assert [site["row"] for site in checked.sites] == [4, 6]
    assert [(p.level, p.row) for p in checked.problems if p.row] == [("warning", 7), ("warning", 9)]


def test_a_stray_byte_does_not_garble_the_rest():
    checked = check(CLEAN.encode().replace(b"li,", b"li\xff,"))
    assert [site.name for site in checked.case.sites] == ["Şişli\ufffd", "Kadıköy"]
    assert "Line 2" in checked.problems[0].message


@pytest.mark.parametrize("engine", ["openpyxl", "odf", "xlwt"])
def test_workbooks(engine):
    stream = io.BytesIO()
    rows = [(7, *SITES[0][1:]), SITES[1]]
    if engine == "xlwt":
        book = xlwt.Workbook()
        sheet = book.add_sheet("Sheet1")
        for r, row in enumerate([HEADER, *rows], 2):
            for c, value in enumerate(row, 1):
                sheet.write(r, c, value)
        book.save(stream)
    else:
        pd.DataFrame(rows, columns=HEADER).to_excel(stream, engine=engine, index=False, startrow=2, startcol=1)
    checked = check(stream.getvalue(), "misnamed.csv")
    assert cells(checked) == [("7", *SITES[0][1:]), SITES[1]]
    assert [site["row"] for site in checked.sites] == [4, 5]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"PK\x03\x04broken", "damaged"),
        (b"%PDF-1.7", "not a spreadsheet"),
        (b"<html><table>", "web page"),
        (CLEAN.replace("Şişli", '"Şişli').encode(), "Row 2 opens a quotation mark"),
        (CLEAN.replace("12.5", "12,5").encode(), "more cells than the header"),
    ],
)
def test_bad_files_name_the_cause(data, cause):
    checked = check(data)
    assert checked.case is None
    assert cause in checked.problems[0].message


def test_damaged_files_never_raise():
    rng = random.Random(1)
    for _ in range(300):
        data = bytearray(rng.choice([CLEAN, EUROPEAN]).encode())
        for _ in range(rng.randint(1, 8)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.randint(0, 9)] = rng.choice([b'"', b"\n", b",", b"\xfe", b"\0", b"e999", b"\n" * 60])
        name = rng.choice(["sites", "demand", "distances", "settings", "other"])
        checked = Draft.from_files([("sites.csv", CLEAN.encode())]).with_files([(name, bytes(data))]).check()
        assert checked.case or checked.problems


def test_a_folder_skips_lock_files_and_a_missing_path_is_named(tmp_path):
    (tmp_path / "sites.csv").write_bytes(CLEAN.encode())
    (tmp_path / "~$sites.xlsx").write_bytes(b"\0\0")
    case = read_case(tmp_path, settings={"max_banks": "2"})
    assert (case.name, len(case.sites), case.settings) == (tmp_path.name, 2, {"max_banks": 2})
    with pytest.raises(CaseError, match=r"no file or folder .*absent\.csv"):
        read_case(tmp_path / "absent.csv")
