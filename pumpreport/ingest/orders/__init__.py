"""The order list: a row of settings for each serial number."""
