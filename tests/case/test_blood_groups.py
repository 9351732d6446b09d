import pytest

from engine.case.blood import abo_in, group_in, parse_product, product_name

SPELLINGS = {
    "A+": "A+|a pos|APos|A RhD positive|A Rh (+)|A +ve|AP|A(II) Rh+|II+|II (\u0410) Rh+|A Rh pozitif|A-positive|=%6200",
    "O-": "O NEG|O_NEG|ON|0 Rh(-)|0 Rh(\u2013)|0 / Rhesus-negativ|O Rh\u2212|\u041e-|0(I) Rh-|O -ve|O négatif|O-neg",
    "B+": "B Rh-positiv|B positivo|B(III)+|Group B Rh(D) positive|B RH +|B, Rh+|B-Rh+|B (+)|B(III) положительная",
    "AB-": "ABN|AB Rh(D) negative|AB(IV) Rh(-)|ab-|AB negatif|AB D-|AB(IV) резус-отрицательная",
}


@pytest.mark.parametrize(("group", "text"), [(g, text) for g, texts in SPELLINGS.items() for text in texts.split("|")])
def test_each_spelling_gives_its_group(group, text):
    assert group_in(text) == group


@pytest.mark.parametrize("text", ["", "A", "0", "5100", "B-12", "A(III)+", "RBC A+", "A+/O-", "apple", "-"])
def test_other_texts_give_no_group(text):
    assert group_in(text) is None


def test_codes_and_bare_letters_are_read_on_request():
    assert group_in("600", bare_codes=True) == "A-"
    assert [abo_in(text) for text in ("0", "ab", "III", "C")] == ["O", "AB", "B", None]


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("RBC 0 Rh(-)", "RBC O-"),
        ("O neg red cells", "red cells O-"),
        ("RBC (A+)", "RBC A+"),
        ("RBC_AB_POS", "RBC AB+"),
        ("RBC-B-", "RBC B-"),
        ("Platelets, A pos, irradiated", "Platelets, irradiated A+"),
        ("RBC ON", "RBC O-"),
        ("Plasma group AB", "Plasma AB"),
        ("Product A", "Product A"),
        ("Kit B-12", "Kit B-12"),
        ("Type A - large", "Type A - large"),
        ("Anti-D", "Anti-D"),
    ],
)
def test_a_product_has_one_name(typed, name):
    assert product_name(typed) == product_name(name) == name


def test_an_id_gives_its_component_and_group():
    assert parse_product("Eritrosit süspansiyonu 0 Rh(-)") == ("red_cells", "O-")
    assert parse_product("Platelets in plasma") == ("platelets", None)
    assert parse_product("FFP AB") == ("plasma", "AB")
    assert parse_product("P1") == (None, None)
