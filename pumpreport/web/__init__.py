"""The local page: it parses, calls and shows, on the same pipeline, sheets and archive as the commands."""
