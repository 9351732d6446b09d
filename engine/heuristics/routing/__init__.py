"""Location-routing search, shared by the studies that choose banks and tours together."""
