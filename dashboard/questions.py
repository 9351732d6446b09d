"""The question that each study's page answers, in the order of the menu."""

QUESTIONS = {
    "network": "Where should the banks be?",
    "coverage": "Is every hospital in reach?",
    "depots": "Which depots, how often?",
}


def page_of(study: str) -> str:
    """The page's script, as seen from the entry script."""
    return f"../pages/{study}.py"
