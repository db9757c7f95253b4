"""Where an install puts what it compiles. `calculi.native` says whether it is used."""
