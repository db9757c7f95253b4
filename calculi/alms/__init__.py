"""Alms, the language of chapters 3 and 4, with the dynamic promotion of §7.4."""
