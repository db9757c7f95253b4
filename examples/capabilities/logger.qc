#lang capabilities
-- Plain code may write to the file, through the one function that it is handed.
import {File.write} log : Unit -{File.write}> Unit = fun (u : Unit) => File.write in
log unit
