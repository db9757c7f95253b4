"""Three calculi from other authors' working drafts, built on the public API alone."""
