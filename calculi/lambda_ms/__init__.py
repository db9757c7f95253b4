"""λ_ms: affine F<:ω with dependent qualifier kinds (Tov's dissertation, chapter 5)."""
