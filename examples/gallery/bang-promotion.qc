#lang ./bang-promotion.rules
(\f : File. let !x be !f in *) open
