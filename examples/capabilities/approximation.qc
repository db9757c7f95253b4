#lang capabilities
-- An instance of the first approximation lemma.
imported (Unit -{File.read, Net.read}> Unit) -{File.read}> Unit with {File.read}
