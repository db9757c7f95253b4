"""Programs and queries for λ^URAL."""
