"""A rule file as a pytest module, with a test for each of its properties."""

from types import ModuleType

import pytest

from calculi.shared.errors import InputError
from qualcheck.rule_files import load_rule_file
from qualcheck.suite import property_suite


class RuleFile(pytest.Module):
    def _getobj(self) -> ModuleType:
        try:
            calculus = load_rule_file(self.path)
        except InputError as error:
            raise self.CollectError(str(error)) from None
        module = ModuleType(calculus.name)
        vars(module)["__file__"] = str(self.path)
        if calculus.properties:
            vars(module)["test_property"] = property_suite(calculus)
        return module
