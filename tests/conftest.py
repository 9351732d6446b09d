def pytest_collection_modifyitems(items):
    """Browser tests come last: they are the slowest, and Playwright's event loop lasts until they all end."""
    items.sort(key=lambda item: item.path.parent.name == "browser")
