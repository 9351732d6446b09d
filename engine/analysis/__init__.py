"""Questions that take several solves to answer. None of them knows any one study."""
