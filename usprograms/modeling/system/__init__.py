"""The report's strategy for a whole economy (section 3.2, steps I to VII)."""
