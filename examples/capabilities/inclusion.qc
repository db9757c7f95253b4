#lang capabilities
-- A query for the two oracles of effect inclusion.
include e <= {File.read, File.write}, c <= {e, Net.read} |- {c} <= {File.read, File.write, Net.read}
