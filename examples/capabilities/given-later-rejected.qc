#lang capabilities
-- The result could be given File later on, so the hofx premise fails.
import {} x : Unit = unit in fun (f : {File}) => f.write
