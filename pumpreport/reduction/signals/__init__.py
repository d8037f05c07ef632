"""From what transmitters and flow elements give to readings."""
