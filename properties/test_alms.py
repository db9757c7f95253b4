from qualcheck import property_suite

test_property = property_suite("alms")
