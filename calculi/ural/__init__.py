"""λ^URAL (§8.2): unlimited, relevant, affine and linear values, with references."""
