"""Programs and finite models for Core Alms."""
