"""Long work in other processes, so that it can be watched and stopped and never holds up a page."""
