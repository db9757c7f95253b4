#lang ./stlc-substTop_no_shift_back.rules
fun bool => (fun bool => #0) #0
