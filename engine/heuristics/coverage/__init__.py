"""Quick answers for the coverage study: a greedy set of distribution centres, and tours from PyVRP."""
