"""The Prefect flows and their server. No other part of pumpreport imports Prefect."""
