"""λ^URAL(C) (§8.3–8.5): λ^URAL over an abstract control effect, and three such effects."""
