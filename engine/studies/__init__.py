"""Each study turns a Case into a Problem, runs a method, evaluates its Plan and returns a Result."""
