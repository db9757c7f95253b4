"""Lets `pytest -p qualcheck.pytest_plugin` load the plugin where autoloading is off."""

pytest_plugins = ["qualcheck_pytest"]
