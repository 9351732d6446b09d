from engine.case.services.geocoding import look_up, not_found, unplaced, with_places
from tests.services.helsinki import ADDRESSES, draft_of


def test_only_sites_with_no_position_are_placed_and_marked(stand_in):
    draft = draft_of(ADDRESSES)
    case = with_places(draft, look_up(unplaced(draft).values(), stand_in.url)).check().case
    assert [(site.latitude, site.longitude, site.geocoded) for site in case.sites] == [
        (60.166, 24.938, True),
        (60.176, 24.95, True),
        (60.1672, 24.948, None),
    ]


def test_requests_are_a_second_apart_identified_and_never_repeated(stand_in):
    for addresses in (["Annankatu 1", "annankatu 1"], ["Nowhere"], ["Annankatu 1", "Nowhere"]):
        look_up(addresses, stand_in.url)
    (first, _, agent), (second, _, _) = stand_in.asked
    assert second - first >= 1
    assert agent.startswith("Hemoplan/")


def test_a_failure_is_reported_and_keeps_what_was_found(stand_in):
    lookup = look_up(["Annankatu 1", "Breaks", "Şifa Sokak 2"], stand_in.url)
    assert list(lookup.places) == ["Annankatu 1"]
    assert "HTTP 503" in lookup.faults[0].message
    assert len(stand_in.asked) == 2


def test_an_unknown_address_is_listed_by_row(stand_in):
    draft = draft_of(ADDRESSES.replace("Şifa Sokak 2", "Nowhere"))
    (problem,) = not_found(draft, look_up(["Nowhere"], stand_in.url))
    assert (problem.row, problem.column) == (3, "address")
