-- progress fails under /example/variants.py:AnyTest:
-- no rule applies to if zero then zero else zero
#lang toy
if zero then zero else zero
