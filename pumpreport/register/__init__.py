"""Which test is this, and what is its standing? Rules over the ledger's entries."""
