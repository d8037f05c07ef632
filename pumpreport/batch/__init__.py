"""Turns many jobs into archived reports. The flows orchestrate these steps; none of them knows Prefect."""
