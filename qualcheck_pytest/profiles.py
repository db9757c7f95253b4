"""The Hypothesis profiles that properties run under."""

PROFILES = {"quick": 300, "nightly": 20_000}
"""Programs for each calculus. Each kind of query gets a quarter as many, or more if it is cheap."""


def register_profile(name: str) -> None:
    """Add the profile of this name, unless the user has one."""
    from hypothesis import settings
    from hypothesis.errors import InvalidArgument

    try:
        settings.get_profile(name)
    except InvalidArgument:
        # Said outright, or `CI` in the environment would make every night the same.
        settings.register_profile(
            name, max_examples=PROFILES[name], derandomize=False, deadline=None
        )
