"""From a continuous log to its windows."""
