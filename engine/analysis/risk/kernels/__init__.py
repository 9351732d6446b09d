"""The inner loops of the simulation. They have their own folder because compiled code is cached by folder."""
