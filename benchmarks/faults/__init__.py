"""Fuzzing, measured on faults that nobody chose: mechanical edits of the models' source."""
