"""What a planner does on a page.

Streamlit draws a page piece by piece, and keeps the old pieces, hidden, beside the new until it ends. A click made
meanwhile can land on something that has just moved, and a search for text can find it twice. So each step waits for
the page to be whole, as a person would.
"""

from playwright.sync_api import expect

from tests.browser import driver
from tests.browser.driver import PATIENCE_MS

IS_WHOLE = """() => document.querySelector('[data-test-script-state="notRunning"]')
    && ![...document.querySelectorAll('[data-testid="stSkeleton"]')].some(each => each.checkVisibility())"""


def settle(page):
    page.wait_for_function(IS_WHOLE, timeout=PATIENCE_MS)


def shown(locator):
    return locator.locator("visible=true")


def see(page, text):
    """Wait for these words, and then for the rest of the page."""
    expect(shown(page.get_by_text(text)).first).to_be_visible()
    settle(page)


def see_no(page, text):
    expect(page.get_by_text(text)).to_have_count(0)
    settle(page)


def see_plan(page):
    driver.await_plan(page)
    settle(page)


def click(locator):
    shown(locator).first.wait_for(timeout=PATIENCE_MS)
    settle(locator.page)
    shown(locator).click()


def button(page, name, **options):
    """In the page proper: while a page is drawn, Streamlit's bar has a Stop of its own."""
    return page.get_by_test_id("stMain").get_by_role("button", name=name, **options)


def press(page, name, **options):
    click(button(page, name, **options))


def pick(page, text):
    """An option or a folded panel."""
    click(shown(page.get_by_text(text, exact=True)).first)


def follow(page, question):
    click(page.get_by_test_id("stPageLink").filter(has_text=question))


def type_in(page, role, label, text):
    box = page.get_by_role(role, name=label)
    box.wait_for(timeout=PATIENCE_MS)
    settle(page)
    box.fill(text)
    box.press("Enter")


def slide(page, label, share):
    settle(page)
    page.mouse.click(*driver.slider_point(page, label, share))


def upload(page, **tables):
    files = [{"name": f"{name}.csv", "mimeType": "text/csv", "buffer": data} for name, data in tables.items()]
    upload_files(page, files)


def upload_files(page, files):
    uploader = page.locator("input[type=file]").first
    uploader.wait_for(state="attached", timeout=PATIENCE_MS)
    settle(page)
    uploader.set_input_files(files)


def download(page, label, folder):
    offer = page.get_by_test_id("stDownloadButton").filter(has=page.get_by_text(label, exact=True))
    with page.expect_download(timeout=PATIENCE_MS) as started:
        click(offer)
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def first_map(page):
    return page.locator("iframe:visible").first.content_frame
