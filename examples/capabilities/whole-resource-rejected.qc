#lang capabilities
-- Whoever holds File can also read it, and File.read is not selected.
import {File.write} f : {File} = File in f.write
