"""A case for each study in which every name is one that a template, a script, Excel or Markdown would act on."""

import re

from tests.dashboard.files import DEMAND, HOSPITALS, SHIFT, WEEK

NAME = "=1+1 {{7*7}} ${x} </script> ![](x) $5 to $6"
# A file's name cannot hold a slash.
FILE_NAME = NAME.replace("/", "")
CURRENCY = "${x} $"

_DESIGN = {
    "sites": re.sub(rb"(?m)^(\w),[^,]+,", rb"\1," + NAME.encode() + rb" \1,", HOSPITALS)
    + f"D,{NAME} D,depot,38.4,27.1\n".encode(),
    "demand": DEMAND,
    "settings": b"setting,value\nmin_banks,1\nmax_reach_km,20\n",
}


def awkward_files(study):
    """Sites, products, vans and orders are renamed wherever they occur."""
    tables = {"week": WEEK, "dispatch": SHIFT}.get(study, _DESIGN)
    renamed = {
        table: re.sub(r"(?m)(?:^|(?<=,))(A|B|I|P|RBC|PLT|Van|o\d)(?=,)", rf"{NAME} \1", text.decode())
        for table, text in tables.items()
    }
    renamed["settings"] += f"currency,{CURRENCY}\n"
    return [(f"{FILE_NAME} {table}.csv", text.encode()) for table, text in renamed.items()]
