"""Models that bound or solve the network study."""
