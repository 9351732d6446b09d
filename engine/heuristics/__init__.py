"""Search methods. Each returns a plan; the models price and check it."""
