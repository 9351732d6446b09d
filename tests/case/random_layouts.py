"""Random cases, each table written in a random mix of the layouts that services keep.

Each writer returns its files, and the values that they must be read as.
"""

import csv
import datetime
import io
import json
from collections import Counter

import xlsxwriter

MONDAY = datetime.date(2025, 1, 6)
HOSPITALS = {"H1": "Ashgrove", "H2": "Brookside", "H3": "Cliffend", "H4": "Dunmere"}
COMPONENTS = ("RBC", "Plasma", "Platelets")
GROUPS = [abo + rh for abo in ("O", "A", "B", "AB") for rh in "+-"]
SIGNS = (("+", "-"), (" pos", " neg"), (" Rh(+)", " Rh(–)"), (" RhD positive", " RhD negative"), ("_POS", "_NEG"))
HEADERS = {
    "site": ("site", "Hospital", "hastane", "hospital_name", "Krankenhaus"),
    "product": ("product", "Component", "ürün", "producto", "Produit"),
    "units": ("units", "Quantity", "adet", "cantidad", "Menge"),
    "date": ("date", "issue_date", "tarih", "Fecha", "Datum"),
    "group": ("blood_group", "Blood type", "kan grubu", "grupo sanguíneo", "Blutgruppe", "Column 7"),
    "urgency": ("urgency", "Priority", "aciliyet", "urgencia", "Class"),
    "status": ("status", "Order status", "durum", "estado", "Statut"),
}


def csv_file(rng, name, rows):
    text = io.StringIO()
    csv.writer(text, delimiter=rng.choice(",;\t")).writerows(rows)
    return f"{name}.csv", text.getvalue().encode()


def workbook(name, sheets):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        for tab, rows in sheets.items():
            sheet = book.add_worksheet(tab)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return f"{name}.xlsx", stream.getvalue()


def table(rng, records):
    """Rows under headers in any language, with the columns in any order."""
    names = rng.sample(list(records[0]), len(records[0]))
    return [[rng.choice(HEADERS.get(n, (n,))) for n in names], *([record[n] for n in names] for record in records)]


def any_file(rng, name, rows):
    rows = [["Export from the laboratory system"], [], *rows] if rng.random() < 0.3 else rows
    return workbook(name, {"Sheet1": rows}) if rng.random() < 0.3 else csv_file(rng, name, rows)


def spelling(rng):
    (plus, minus), zero = rng.choice(SIGNS), rng.choice("OO0")
    return lambda group: group[:-1].replace("O", zero) + (plus if group.endswith("+") else minus)


def product_cells(rng):
    """A product as one name, as a component beside a group, or as a component beside ABO and Rh."""
    spelt, (plus, minus) = spelling(rng), rng.choice((("+", "-"), ("pos", "neg"), ("Positive", "Negative")))
    return rng.choice((
        lambda component, group: {"product": f"{component} {spelt(group)}"},
        lambda component, group: {"product": component, "group": spelt(group)},
        lambda component, group: {"product": component, "ABO": group[:-1], "Rh": plus if "+" in group else minus},
    ))  # fmt: skip


def sites(rng):
    names = {"C": "Central depot", **HOSPITALS}
    places = {id: (round(rng.uniform(52.2, 52.6), 5), round(rng.uniform(-1.8, -1.2), 5)) for id in names}
    header = rng.choice((
        ["id", "name", "latitude", "longitude"],
        ["site_id", "site_name", "lat", "lon"],
        ["código", "nome_oficial", "latitude", "longitude"],
        ["codigo", "nombre", "latitud", "longitud"],
    ))  # fmt: skip
    tags = [["#loc+code", "#loc+name", "#geo+lat", "#geo+lon"]] if rng.random() < 0.3 else []
    file = any_file(rng, "sites", [header, *tags, *([id, name, *places[id]] for id, name in names.items())])
    if rng.random() < 0.2:
        points = [
            {"properties": {"id": id, "name": name}, "geometry": {"type": "Point", "coordinates": places[id][::-1]}}
            for id, name in names.items()
        ]
        features = [{"type": "Feature", **point} for point in points]
        file = "sites.geojson", json.dumps({"type": "FeatureCollection", "features": features}).encode()
    return [file], {id: (name, *places[id]) for id, name in names.items()}


def orders(rng):
    product, is_clock = product_cells(rng), rng.random() < 0.5
    urgent, routine = rng.choice(
        (("STAT", "Routine"), ("emergency", "normal"), ("Acil", "Rutin"), ("urgente", "rutina"))
    )
    cancelled, live = rng.choice((("Cancelled", "Open"), ("iptal", "onaylandı"), ("cancelado", "pendiente")))
    records, right = [], {}
    for n in range(rng.randint(4, 12)):
        site, component, group = rng.choice(list(HOSPITALS)), rng.choice(COMPONENTS), rng.choice(GROUPS)
        units, is_urgent, minutes = rng.randint(1, 30), n % 3 == 0, rng.randrange(30, 240, 5)
        due = {"needed by": f"{8 + minutes // 60}:{minutes % 60:02}"} if is_clock else {"deadline_minutes": minutes}
        is_cancelled = n > 2 and rng.random() < 0.3
        records.append({
            "id": f"R{n}", "site": rng.choice((site, HOSPITALS[site])), **product(component, group), "units": units,
            "urgency": urgent if is_urgent else routine, "status": cancelled if is_cancelled else live, **due,
            "Phone": f"+44 1632 960{n:03}",
        })  # fmt: skip
        if not is_cancelled:
            right[f"R{n}"] = (site, f"{component} {group}", units, is_urgent, minutes)
    settings = csv_file(rng, "settings", [["setting", "value"], ["shift_start", "08:00"]])
    return [any_file(rng, "orders", table(rng, records)), settings], right


def stock(rng):
    groups, components = rng.sample(GROUPS, rng.randint(2, 5)), rng.sample(COMPONENTS, 2)
    held = {(component, group): rng.randint(1, 6) for component in components for group in groups}
    product, spelt, layout = product_cells(rng), spelling(rng), rng.choice(("rows", "grid", "a row a unit"))
    if layout == "grid":
        rows = [[rng.choice(HEADERS["product"]), *map(spelt, groups)]]
        rows += [[component, *(held[component, group] for group in groups)] for component in components]
        if rng.random() < 0.5:
            rows = [[*rows[0], "Total"], *([*row, sum(row[1:])] for row in rows[1:])]
    elif layout == "rows":
        records = [{**product(*kind), "units": units} for kind, units in held.items()]
        total = dict.fromkeys(records[0], "") | {"product": "Total", "units": sum(held.values())}
        rows = table(rng, records + [total] * rng.randint(0, 1))
    else:
        bags = enumerate(Counter(held).elements())
        rows = table(rng, [{"unit_no": f"W{4100 + n}", **product(*kind)} for n, kind in bags])
    return [any_file(rng, "stock", rows)], {" ".join(kind): units for kind, units in held.items()}


def vehicles(rng):
    has_count, is_clock = rng.random() < 0.5, rng.random() < 0.5
    yes, no = rng.choice((("yes", "no"), ("evet", "hayır"), ("ja", "nein")))
    records, right = [], Counter()
    for n in range(rng.randint(2, 4)):
        capacity, count, hours = rng.randint(10, 90), rng.randint(1, 3) if has_count else 1, rng.randint(2, 4)
        shift = {"shift start": "08:00", "shift end": f"{8 + hours}:00"} if is_clock else {"return_by": 60 * hours}
        record = {"vehicle": f"Van {'KLMN'[n]}", "capacity": capacity, "available": no if n == 1 else yes, **shift}
        records.append(record | ({"count": count} if has_count else {}))
        right[capacity, 60 * hours] += 0 if n == 1 else count
    settings = csv_file(rng, "settings", [["setting", "value"], ["shift_start", "08:00"]])
    return [any_file(rng, "vehicles", table(rng, records)), settings], +right


def demand(rng):
    daily = {(site, component): rng.randint(1, 4) for site in HOSPITALS for component in COMPONENTS[:2]}
    weekly = {site: 7 * sum(daily[site, component] for component in COMPONENTS[:2]) for site in HOSPITALS}
    return [rng.choice((_rates, _by_product, _by_week, _history, _history))(rng, daily, weekly)], weekly


def _rates(rng, _, weekly):
    period, weeks = rng.choice((("year", 365.25 / 7), ("month", 365.25 / 84), ("day", 1 / 7)))
    header = {"year": "Annual demand", "month": "demand_per_month", "day": "Demand (units a day)"}[period]
    figures = {site: round(units * weeks) for site, units in weekly.items()}
    if rng.random() < 0.5:
        records = [{"site": site, header: figure} for site, figure in figures.items()]
    else:
        records = [{"site": site, "demand": figure, "per": period} for site, figure in figures.items()]
    return any_file(rng, "demand", table(rng, records))


def _by_product(rng, daily, weekly):
    total, records = rng.choice(("Total", "TOPLAM", "All products", "Gesamt", None)), []
    for site, units in weekly.items():
        records += [{"site": site, "product": name, "demand": 7 * daily[site, name]} for name in COMPONENTS[:2]]
        records += [{"site": site, "product": total, "demand": units}] if total else []
    return any_file(rng, "demand", table(rng, records))


def _by_week(rng, _, weekly):
    label = rng.choice(("Week {}", "W{}", "Semana {}", "KW {}"))
    rows = [[site, units - 2, units + 2, units - 1, units + 1] for site, units in weekly.items()]
    return any_file(rng, "demand", [[rng.choice(HEADERS["site"]), *(label.format(n) for n in range(1, 5))], *rows])


def _history(rng, daily, _):
    days = [str(MONDAY + datetime.timedelta(n)) for n in range(35)]
    log = [{"date": d, "site": s, "product": p, "units": units} for d in days for (s, p), units in daily.items()]
    layout = rng.choice(("plain", "totals", "a row a unit", "by hospital", "by month", "patients"))
    if layout == "totals":
        sums = {site: sum(units for (own, _), units in daily.items() if own == site) for site in HOSPITALS}
        log += [{"date": d, "site": s, "product": "Total", "units": units} for d in days for s, units in sums.items()]
    elif layout == "a row a unit":
        bags = enumerate(record for record in log for _ in range(record["units"]))
        log = [{"unit_no": f"W{10_000 + n}", **{k: r[k] for k in ("date", "site", "product")}} for n, r in bags]
    elif layout == "patients":
        log = [record | {"Patient name": f"Person {n}"} for n, record in enumerate(log)]
    elif layout == "by hospital":
        rows = {s: [[r["date"], r["product"], r["units"]] for r in log if r["site"] == s] for s in HOSPITALS}
        return workbook("demand", {HOSPITALS[s]: [["date", "product", "units"], *own] for s, own in rows.items()})
    elif layout == "by month":
        months = {"January": "2025-01", "February": "2025-02"}
        parts = {tab: [record for record in log if record["date"].startswith(month)] for tab, month in months.items()}
        return workbook("demand", {tab: table(rng, records) for tab, records in parts.items()})
    return any_file(rng, "demand", table(rng, log))


def travel(rng):
    ids = ["C", *HOSPITALS]
    name, unit, size = rng.choice((
        ("distances", "miles", 1.609344), ("distances", "metres", 0.001), ("distances", "km", 1),
        ("times", "hours", 60), ("times", "h:mm", 1),
    ))  # fmt: skip
    step = {"metres": 500, "hours": 0.25}.get(unit, 7)
    figures = [[0 if start == end else step * rng.randint(1, 20) for end in ids] for start in ids]
    cells = [[f"{n // 60}:{n % 60:02}" for n in row] for row in figures] if unit == "h:mm" else figures
    rows = [[id, *row] for id, row in zip(ids, cells, strict=True)]
    top = rng.choice(([[unit, *ids]], [[f"Road {name} in {unit}"], ["", *ids]]))
    file = workbook(name, {"Sheet1": [*top, *rows]}) if rng.random() < 0.5 else csv_file(rng, name, [*top, *rows])
    return [file], [size * figure for row in figures for figure in row]
