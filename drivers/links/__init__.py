"""The ways to an instrument: ports, and the protocols that several drivers share."""
