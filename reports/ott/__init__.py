"""Exports a rule file to Ott, and through Ott to Coq."""
