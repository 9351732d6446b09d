import io
import re
import zipfile

import pytest
import xlsxwriter

from engine.case.draft import Draft
from engine.case.reading.files import workbook, workbook_parts
from engine.case.reading.files.grid import FileFault
from engine.case.reading.files.loading import read_grids
from engine.case.tables import Order, Stock

WEEK = [f"2024-01-0{day}" for day in range(1, 8)]


def book(sheets, finish=lambda sheet: None):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as made:
        for name, text in sheets.items():
            sheet = made.add_worksheet(name)
            finish(sheet)
            for row, line in enumerate(text.splitlines()):
                for column, cell in enumerate(line.split(",")):
                    if cell:
                        sheet.write(row, column, int(cell) if re.fullmatch(r"0|[1-9]\d*", cell) else cell)
    return stream.getvalue()


def repacked(data, change):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "worksheets/" in name else old.read(name))
    return stream.getvalue()


def case_of(draft):
    checked = draft.check()
    assert checked.case, checked.problems
    return checked.case


def weekly(draft):
    return [site.demand for site in case_of(draft).sites[1:]]


def question(draft):
    return next(problem for problem in draft.check().problems if problem.level == "error")


@pytest.mark.parametrize(
    "text",
    [
        ",RBC,,FFP,\nsite,A+,O-,A+,O-\n007,10,5,4,2\nNA,3,2,1,1\n",
        "Use by group\nsite,RBC,,,Platelets,Total\n,A+,O-,Total,,\n007,10,5,15,6,21\nNA,3,2,5,2,7\n",
        ",A,,O,\nsite,Rh+,Rh-,Rh+,Rh-\n007,10,5,4,2\nNA,3,2,1,1\n",
        ",007,007,North,North\ndate,RBC,FFP,RBC,FFP\n" + "".join(f"{day},2,1,1,0\n" for day in WEEK),
        ",2023,,2024,\nsite,Nov,Dec,Jan,Feb\n007,90,93,93,87\nNA,30,31,31,29\n",
        ",Jan 2024,,Feb 2024,\nsite,RBC,FFP,RBC,FFP\n007,62,31,58,29\nNA,31,0,29,0\n",
        "site,product,A+,O-\n007,RBC,10,5\n007,FFP,4,2\nNA,RBC,4,3\n",
        "site,blood group,RBC,FFP\n007,A+,10,5\n007,O-,4,2\nNA,A+,4,3\n",
        ",RBC,PLT\nsite,units,units\n007,15,6\nNA,4,3\n",
        ",RBC,,FFP,\n\nsite,A+,O-,A+,O-\n\n007,10,5,4,2\nNA,3,2,1,1\n",
        "product,007,North\nRBC,15,4\nFFP,6,3\n",
        "site,Week 1,Week 2,Week 3,Total\n007,20,21,22,63\nNA,7,7,7,21\n",
        "Hastane,51. Hafta,52. Hafta,1. Hafta\n007,20,21,22\nNA,7,7,7\n",
        "site,2020-W53,2021-W01\n007,20,22\nNA,7,7\n",
        "site,KW 12\n007,21\nNA,7\n",
        "site,year,week,units\n007,2023,52,20\n007,2024,1,22\nNA,2023,52,7\nNA,2024,1,7\n",
        "semana,007,North\n1,20,7\n2,22,7\n",
        "site,week,RBC,FFP\n007,1,15,5\n007,2,16,6\nNA,1,6,1\nNA,2,6,1\n",
        "site,product,demand\n007,RBC,15\n,FFP,6\nNA,RBC,4\n,FFP,3\n",
        "site,demand\n#loc+code,#indicator+num\n007,21\nNA,7\n",
    ],
)
def test_demand_is_the_same_in_every_layout(draft, text):
    assert weekly(draft(demand=text)) == pytest.approx([21, 7])


def test_orders_and_stock_with_labels_along_the_top(draft):
    orders = "id,site,RBC,Platelets,Total\nO1,007,6,2,8\nO2,NA,0,3,3\n"
    case = case_of(draft(orders=orders, stock="product,A+,O neg\nRBC,5,\nFFP,1,2\n"))
    assert [(o.site, o.product, o.units) for o in case.records(Order)] == [
        ("007", "RBC", 6),
        ("007", "Platelets", 2),
        ("NA", "Platelets", 3),
    ]
    assert {s.product: s.units for s in case.records(Stock)} == {"RBC A+": 5, "FFP A+": 1, "FFP O-": 2}


def test_a_row_of_the_header_that_is_not_understood_is_asked_about(draft):
    unsure = draft(stock=",Free,,Quarantined,\nproduct,A+,O-,A+,O-\nRBC,5,1,2,3\n")
    asked = question(unsure)
    stocks = [case_of(unsure.with_fix(asked, fix)).records(Stock) for fix in asked.fixes]
    assert [[row.units for row in stock] for stock in stocks] == [[5, 1], [2, 3], [7, 4]]


def test_an_unknown_column_among_the_products_is_asked_about(draft):
    unsure = draft(orders="site,RBC,Octaplas\n007,3,2\n")
    asked = question(unsure)
    assert [len(case_of(unsure.with_fix(asked, fix)).other_tables["orders"]) for fix in asked.fixes] == [2, 1]


def test_a_first_row_without_figures_is_not_a_header(draft):
    orders = case_of(draft(orders="site,RBC,FFP\n007,-,-\nNA,1,2\n")).other_tables["orders"]
    assert [order.product for order in orders] == ["RBC", "FFP"]


def test_a_missing_week_is_not_taken_for_no_use(draft):
    assert "between weeks 1 and 3" in question(draft(demand="site,Week 1,Week 3\n007,7,7\n")).message


def test_a_hidden_column_is_named(draft):
    data = book({"demand": "site,RBC,FFP\n007,3,1"}, lambda sheet: sheet.set_column("C:E", options={"hidden": True}))
    assert any(p.message.endswith("others: C.") for p in draft().with_files([("a.xlsx", data)]).check().problems)


def test_urgency_in_the_header_of_orders(draft):
    orders = case_of(draft(orders=",RBC,,FFP,\nsite,Routine,STAT,Routine,STAT\n007,5,1,,3\n")).records(Order)
    assert [(o.product, o.units, bool(o.urgent)) for o in orders] == [
        ("RBC", 5, False),
        ("RBC", 1, True),
        ("FFP", 3, True),
    ]


def test_a_bad_cell_in_a_grid_of_orders_can_be_corrected(draft, errors):
    bad = draft(orders="site,RBC,FFP\n007,2.5,1\n")
    assert errors(bad.check()) == [("orders", 2, "RBC")]
    assert [order.units for order in case_of(bad.with_cell("orders", 2, "RBC", "2")).records(Order)] == [2, 1]


def days_along(count):
    return f"site,{','.join(map(str, range(1, count + 1)))}\n007{',3' * count}\nNA{',1' * count}"


@pytest.mark.parametrize(
    "sheets",
    [
        {"Jan 2024": "site,units\n007,93\nNA,31", "Feb 2024": "units,site\n87,007\n29,NA"},
        {"Ocak": "site,RBC,FFP\n007,62,31\nNA,31,0", "Şubat": "site,RBC,FFP\n007,56,28\nNA,28,0"},
        {"Jan 2024": days_along(31), "Feb 2024": days_along(29)},
        {"Jan 2024": "site,units\n007,93\nNA,31"},
        {"Week 1": "site,units\n007,20\nNA,7", "Week 2": "site,units\n007,22\nNA,7"},
        {
            name: "date,units\n" + "".join(f"{day},{n}\n" for day in WEEK)
            for name, n in (("007", 3), ("North", 1), ("Total", 4))
        },
        {"RBC": "site,A+,O-\n007,10,5\nNA,3,1", "FFP": "site,A+,O-\n007,4,2\nNA,2,1"},
        {"RBC": "site,demand\n007,15\nNA,4", "Plasma": "site,demand\n007,6\nNA,3"},
    ],
)
def test_a_sheet_for_each_month_site_or_product(draft, sheets):
    assert weekly(draft().with_files([("history.xlsx", book(sheets))])) == pytest.approx([21, 7])


def test_orders_on_a_sheet_for_each_hospital(draft):
    data = book({"007": "product,units\nRBC,4", "North": "product,units\nRBC,5"})
    assert [(o.site, o.units) for o in case_of(draft().with_files([("orders.xlsx", data)])).records(Order)] == [
        ("007", 4),
        ("NA", 5),
    ]


def test_two_versions_of_a_table_are_joined_only_when_the_planner_says_so(draft):
    text = "site,date,units\n" + "".join(f"007,{day},1\n" for day in WEEK)
    both = draft().with_files([("history.xlsx", book({"old": text, "new": text.replace(",1\n", ",2\n")}))])
    asked = question(both)
    assert weekly(both.with_fix(asked, asked.fixes[0]))[0] == 21


def test_a_merged_label_is_repeated_but_a_merged_amount_is_not(draft):
    def merge(sheet):
        sheet.merge_range("A2:A3", "")
        sheet.merge_range("C4:C5", "")

    data = book({"orders": "site,product,units\n007,RBC,4\n,FFP,1\nNA,RBC,5\nNA,FFP,"}, merge)
    problems = draft().with_files([("a.xlsx", data)]).check().problems
    assert [(p.row, p.column) for p in problems if p.level == "error"] == [(5, "units")]


def test_hidden_rows_are_asked_about(draft):
    data = book({"demand": "site,demand\n007,21\nNA,7"}, lambda sheet: sheet.set_row(2, options={"hidden": True}))
    unsure = draft().with_files([("a.xlsx", data)])
    asked = question(unsure)
    assert "Row 3" in asked.message
    assert [weekly(unsure.with_fix(asked, fix)) for fix in asked.fixes] == [[21, 7], [21, None]]


def test_a_hidden_sheet_is_asked_about_unless_a_visible_one_holds_its_table(draft):
    def with_sheets(**sheets):
        data = book({"notes": "hello", **sheets}, lambda sheet: sheet.name == "demand" and sheet.hide())
        return draft().with_files([("a.xlsx", data)])

    unsure = with_sheets(demand="site,demand\n007,1\nNA,2")
    asked = question(unsure)
    assert [weekly(unsure.with_fix(asked, fix)) for fix in asked.fixes] == [[1, 2], [None, None]]
    assert weekly(with_sheets(demand="site,demand\n007,1", usage="site,demand\n007,21\nNA,7")) == [21, 7]


def test_hidden_and_merged_cells_of_an_open_document():
    cell = b'<table:table-cell table:number-rows-spanned="2" office:value-type="float"/>'
    table = b'<table:table-row table:number-rows-repeated="2"/><table:table-row table:visibility="filter">' + cell
    assert workbook_parts.hidden_rows("ods", table) == [range(2, 3)]
    assert workbook_parts.merged_in_ods(table) == [(2, 0, 3, 0)]


def test_an_error_cell_is_seen_when_the_xml_has_a_prefix():
    def prefixed(xml):
        xml = xml.replace(b'<c r="B2"><v>7</v>', b'<c r="B2" t="e"><f>1/0</f><v>#DIV/0!</v>')
        return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")

    [grid] = read_grids("a.xlsx", repacked(book({"a": "site,demand\nNA,7"}), prefixed))
    assert grid.rows[1] == ("NA", "#DIV/0!")


@pytest.mark.parametrize("width", [2, 25, 26, 27, 52, 53, 702, 703])
def test_a_large_sheet_is_refused_by_its_first_chunks(monkeypatch, width):
    def chunks(last):
        names = (workbook._cell_name(0, width - 1), workbook._cell_name(0, last - 1), "A10")
        return [f'<c r="{name}"><v>1</v></c>'.encode() + b" " * 60_000 * (name != "A10") for name in names]

    monkeypatch.setattr(workbook, "MOST_CELLS", 10 * width)
    workbook._check_large_sheet("a", chunks(width))
    with pytest.raises(FileFault, match="spans over"):
        workbook._check_large_sheet("a", chunks(width + 1))


KML = """<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Folder>
<Placemark><name>Şişli</name><ExtendedData><Data name="demand"><value>12</value></Data></ExtendedData>
<Point><coordinates> 29.025,41.125,0 </coordinates></Point></Placemark>
<Placemark><name>Road</name><LineString><coordinates>29,41 30,42</coordinates></LineString></Placemark>
</Folder></kml>"""


@pytest.mark.parametrize("is_packed", [False, True])
def test_the_placemarks_of_a_map_are_sites(is_packed):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("doc.kml", KML)
    [site] = Draft.from_files([("map", stream.getvalue() if is_packed else KML.encode())]).check().sites
    assert [site[name] for name in ("name", "latitude", "longitude", "demand")] == ["Şişli", 41.125, 29.025, 12]


def test_hxl_tags_name_the_columns_whose_headers_are_unknown(draft):
    [site] = draft(sites="Jina,Kaskazini,Mashariki\n#loc+name,#geo +lat,#geo +lon\nMoi,0.5,35.2\n").check().sites
    assert (site["row"], site["name"], site["latitude"], site["longitude"]) == (3, "Moi", 0.5, 35.2)


@pytest.mark.parametrize(
    ("top", "table"),
    [
        ("Road distances\n", "distances"),
        ("Fahrzeiten\n\n", "times"),
        ("km", "distances"),
        ("", None),
        ("km and minutes\n", None),
    ],
)
def test_a_square_is_known_by_its_title_or_corner(draft, top, table):
    square = top + ",C,007,NA\nC,0,1,2\n007,1,0,3\nNA,2,3,0\n"
    assert draft(Book1=square).sheets[-1].table == table
