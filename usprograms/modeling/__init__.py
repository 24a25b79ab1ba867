"""Today's Python API: identify, fit and forecast, with none of the old programs' faults."""
