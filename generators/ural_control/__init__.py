"""Programs and queries for λ^URAL(C) and its three effects."""
