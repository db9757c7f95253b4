#lang ./threaded-branches.rules
(lin \x : lin Bool. if un false then (if x then un true else un true) else un true) (lin true)
