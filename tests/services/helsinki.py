"""Sites on the test server's map."""

import os

import pytest

from engine.case.draft import Draft

SITES = """id,name,role,latitude,longitude,demand,demand_sd
C,Centre,centre,60.166,24.938,,
A,Unioni,hospital,60.176,24.950,70,10
B,Esplanadi,hospital,60.1672,24.9480,40,8
"""
# The map's edge cuts this street off from the rest.
CUT_OFF = "X,Aleksanteri,hospital,60.169,24.9525,10,2\n"
ADDRESSES = """id,role,latitude,longitude,address,demand,demand_sd
C,centre,,,Annankatu 1,,
A,hospital,,,Şifa Sokak 2,70,10
B,hospital,60.1672,24.9480,Has a position,40,8
"""


def draft_of(text=SITES):
    return Draft.from_files([("sites.csv", text.encode())])


def osrm_url():
    if url := os.environ.get("HEMOPLAN_TEST_OSRM"):
        return url
    give_up = pytest.fail if os.environ.get("CI") else pytest.skip
    return give_up("No OSRM server. Run the tests through `python tools/with_osrm.py python run.py test`.")
