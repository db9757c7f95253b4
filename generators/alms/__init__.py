"""Alms programs: values that flow through modules, contracts and threads, and library clients."""
