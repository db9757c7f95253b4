"""Programs, open terms, types and kinds of λ_ms."""
