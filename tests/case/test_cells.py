import pytest

import engine


@pytest.mark.parametrize(
    ("site", "cells", "words"),
    [
        (17, {"bank": True}, "Ids are text"),
        ("17", {"bank": "no"}, "True, False or None"),
        ("17", {"demand": -1}, "at least 0"),
        ("17", {"demand": float("nan")}, "a number"),
        ("17", {"served_by": "nowhere"}, "a site's id"),
        ("17", {"role": "clinic"}, "one of"),
        ("17", {"colour": 1}, "not a column"),
    ],
)
def test_a_bad_cell_from_python_is_refused(site, cells, words):
    with pytest.raises(engine.CaseError, match=words):
        engine.sample_case().with_site(site, **cells)
