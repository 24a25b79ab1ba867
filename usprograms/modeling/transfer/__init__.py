"""Transfer functions and interventions: identification, estimation and forecasts."""
