"""Seeded faults for λ^URAL(C): in the generic rules and translation, and in each effect."""
