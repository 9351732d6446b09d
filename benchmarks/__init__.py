"""Speed and quality measurements. docs/benchmarks.md gives the commands and the figures."""
