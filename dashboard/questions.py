"""The question that each study's page answers, in the order of the menu."""

GROUPS = {
    "Design": {
        "network": "Where should the banks be?",
        "coverage": "Is every hospital in reach?",
        "depots": "Which depots, how often?",
    },
    "Operate": {"week": "What ships this week?", "dispatch": "What leaves in this shift?"},
}
QUESTIONS = {study: question for group in GROUPS.values() for study, question in group.items()}


def page_of(study: str) -> str:
    """The page's script, as seen from the entry script."""
    return f"../pages/{study}.py"
