"""For each study: its Problem, its Plan and evaluate(), the one home of its rules and costs."""
