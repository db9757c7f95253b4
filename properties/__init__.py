"""The theorems as plain functions, and the tests that `pytest properties/` runs."""
