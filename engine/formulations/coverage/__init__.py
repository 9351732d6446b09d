"""The coverage study in PuLP: where the distribution centres go, and the tours of a small group."""
