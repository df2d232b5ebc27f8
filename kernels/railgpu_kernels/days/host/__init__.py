"""The host's work on a day's whole plan, which it holds as one window. It runs on the CPU only.

    rule, rule_options  make a first plan, as a dispatcher would
    mending, following  make a plan like an old one
    joining             takes in the chains' proposals
    storing             times the result exactly, and writes it out

The rule and the mending build a plan from its beginning on, with the help of these:

    appending           adds a leg at the end of the list
    stacks              what stands where by then
    destinations        where to set a container down
    carrying            moves a container, with all the digs that this takes
"""
