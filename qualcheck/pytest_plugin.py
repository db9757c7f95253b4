"""Hooks for pytest."""
