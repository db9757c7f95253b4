import pytest


@pytest.hookimpl(wrapper=True)
def pytest_cmdline_main(config):
    """Use several processes by default, if pytest-xdist is installed."""
    option = config.option
    if getattr(option, "numprocesses", 0) is None and not hasattr(config, "workerinput"):
        option.numprocesses, option.maxprocesses = "auto", option.maxprocesses or 4
    if getattr(option, "numprocesses", 0) and option.dist == "no":
        option.dist = "loadfile"  # the properties of one calculus share their generated programs
    return (yield)
