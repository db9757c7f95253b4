"""Three models of the PLT Redex benchmark, with their 27 bugs, on qualcheck's public API."""
