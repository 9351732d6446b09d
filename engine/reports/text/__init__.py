"""The wording that pages and files share."""
