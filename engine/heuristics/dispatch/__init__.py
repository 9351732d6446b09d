"""The searches of the dispatch study. They choose routes; one fast fill scores them."""
