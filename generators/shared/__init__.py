"""Sources of choices, enumeration and the shrinker, for any calculus."""
