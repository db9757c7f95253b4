"""Generators of F_C^A programs, open terms and types."""
