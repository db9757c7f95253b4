"""Programs, and cases of theorems, from a rule file's rules alone.

Once, from the rules   unrolling, places, goals, plans, roles; writing compiles each plan
For each program       strategy chooses, forward builds, variables looks up, rules applies one,
                       and invention fills in what no rule determines, over the unknowns of logic
For the harness        programs, shrinking, small
"""
