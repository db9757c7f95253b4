"""Core Alms: type and qualifier inference for an ML with affine types (chapter 6)."""
