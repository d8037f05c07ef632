"""The archive: records as BagIt bags, and a hash-chained ledger. docs/archive.md specifies the format."""
