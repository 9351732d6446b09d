from hypothesis import settings

# The same examples on every run, and no limit on their time.
settings.register_profile(
    "repeatable", deadline=None, derandomize=True, database=None, suppress_health_check=["too_slow"]
)
settings.load_profile("repeatable")


def pytest_collection_modifyitems(items):
    """Browser tests come last: they are the slowest, and Playwright's event loop lasts until they all end."""
    items.sort(key=lambda item: item.path.parent.name == "browser")
