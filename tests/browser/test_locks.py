"""Deciding for a hospital on the map."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.steps import click, first_map, press, see, see_plan


def test_click_lock_and_cost_with_the_zoom_kept(page, dashboard_url):
    page.goto(f"{dashboard_url}/?sample=istanbul-working")
    see_plan(page)
    frame = first_map(page)
    frame.locator(".leaflet-control-zoom-in").click()
    # The view is noted once the zoom has ended.
    page.wait_for_function("() => Object.keys(window.hemoplanViews).length")
    site = frame.locator(".site-served").evaluate_all(
        """sites => sites.find(site => {
            const box = site.getBoundingClientRect();
            return site.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2));
        }).dataset.site"""
    )
    marker = frame.locator(f'[data-site="{site}"]')

    def place():
        return marker.evaluate("e => (b => [b.x + b.width / 2, b.y + b.height / 2])(e.getBoundingClientRect())")

    zoomed = place()
    click(marker)
    click(page.get_by_role("dialog").get_by_role("button", name="Close"))
    expect(page.get_by_role("dialog")).to_have_count(0)
    page.wait_for_timeout(600)  # Any sooner would be a double click.
    click(marker)
    click(page.get_by_role("dialog").get_by_role("button", name="Make it a bank"))
    see(page, re.compile(r"must be a bank\) (costs|has no clear cost)"))
    expect(marker).to_have_class(re.compile("site-bank locked"))
    assert place() == pytest.approx(zoomed, abs=3)

    press(page, re.compile("Undo$"))
    expect(marker).not_to_have_class(re.compile("locked"))
