"""Measurements of speed and power. Run each as `python -m benchmarks.NAME`."""
