"""What every model is built from. Nothing here knows a calculus by name."""
