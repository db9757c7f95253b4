"""Programs from choices: generation, enumeration and shrinking."""

import calculi as calculi  # which says where our compiled modules are
