"""Programs from choices: generation, enumeration and shrinking."""
