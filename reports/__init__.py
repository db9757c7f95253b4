"""Findings, campaigns and rules, rendered."""
