"""A test beside the curves of its model, of a catalogue, or of its own earlier test."""
