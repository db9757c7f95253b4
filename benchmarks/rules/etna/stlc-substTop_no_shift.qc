#lang ./stlc-substTop_no_shift.rules
fun bool => (fun bool => #1) true
