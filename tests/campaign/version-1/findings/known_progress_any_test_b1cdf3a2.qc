-- progress fails under repaired:
-- no rule applies to if zero then true else false
#lang known
if zero then true else false
