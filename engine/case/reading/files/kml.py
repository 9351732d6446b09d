"""KML and KMZ files, as Google Earth and My Maps save them, to a grid with a row for each placemark."""

import io
import re
import zipfile
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from engine.case.reading.files.grid import MOST_BYTES, MOST_CELLS, FileFault, Grid, as_cell

_DAMAGED = "The KML is damaged or cut short. Export it again."


def kml_in(data: bytes) -> bytes | None:
    """Return the KML that a file is or that a KMZ file holds, or None for any other file. Raises FileFault."""
    if not data.startswith(b"PK\x03\x04"):
        # Without its zeros, UTF-16 is told in the same way.
        start = data[:8000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
        return data if start.startswith(b"<") and re.search(rb"<(\w+:)?kml[\s>]", start) else None
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
            if not names:
                return None
            with archive.open(min(names, key=lambda name: name.count("/"))) as stream:
                kml = stream.read(MOST_BYTES + 1)
    except Exception:
        # A damaged archive fails in many ways, and the workbook reader has the message for it.
        return None
    if len(kml) > MOST_BYTES:
        raise FileFault(f"The map unpacks to over {MOST_BYTES // 10**6} MB. Export only the layer of sites.")
    return kml


def read_kml(name: str, kml: bytes) -> Grid:
    """Read the name, position, address and data fields of each placemark. Raises FileFault."""
    # No map declares entities, and they could swell without bound.
    if b"<!ENTITY" in kml.replace(b"\0", b""):
        raise FileFault(_DAMAGED)
    try:
        placemarks = ElementTree.fromstring(kml.lstrip(b" \t\r\n")).findall(".//{*}Placemark")
    except (ElementTree.ParseError, ValueError, LookupError):
        raise FileFault(_DAMAGED) from None
    records = [_cells_of(placemark) for placemark in placemarks if not _is_drawing(placemark)]
    if not records:
        raise FileFault("The map has no points. If it only links to a map online, export it again with its data.")
    header = tuple(dict.fromkeys(key for record in records for key, text in record.items() if text))
    if len(header) * len(records) > MOST_CELLS:
        raise FileFault(f"The placemarks make a table of over {MOST_CELLS:,} cells. Export fewer fields.")
    drawings = len(placemarks) - len(records)
    remarks = (f"Lines and areas were left out, since they are not points: {drawings:,}.",) if drawings else ()
    rows = (tuple(as_cell(record.get(key)) for key in header) for record in records)
    return Grid(name, (tuple(map(as_cell, header)), *rows), separator=",", remarks=remarks)


def _is_drawing(placemark: Element) -> bool:
    has_lines = any(placemark.find(f".//{{*}}{shape}") is not None for shape in ("LineString", "Polygon", "Track"))
    return has_lines and placemark.find(".//{*}Point") is None


def _cells_of(placemark: Element) -> dict[str, str]:
    fields = {field.get("name", ""): field.findtext("{*}value", "") for field in placemark.findall(".//{*}Data")}
    fields |= {field.get("name", ""): field.text or "" for field in placemark.findall(".//{*}SimpleData")}
    cells = {tag: placemark.findtext(f"{{*}}{tag}", "").strip() for tag in ("name", "address")}
    point = placemark.findtext(".//{*}Point/{*}coordinates", "").split(",")
    if len(point) > 1:
        cells |= {"latitude": point[1], "longitude": point[0]}
    # The pin may have been moved since the fields were imported, so it wins over a field of the same name.
    cells = {key: text for key, text in cells.items() if text}
    return cells | {key: text for key, text in fields.items() if key.lower() not in cells}
