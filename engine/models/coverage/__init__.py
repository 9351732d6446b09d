"""Distribution centres within reach of every hospital, and vans with a compartment for each product."""
