"""Maps and charts drawn by matplotlib, which needs no browser and no network."""
