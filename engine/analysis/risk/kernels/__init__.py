"""The inner loop of the simulation. It has its own folder because compiled code is cached by folder."""
