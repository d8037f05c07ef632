"""The other tests of a factory acceptance: hydrostatic, mechanical, and any further check."""
