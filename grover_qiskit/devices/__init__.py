"""A chip: its graph, calibration and timing, and what a circuit costs and loses on it."""
