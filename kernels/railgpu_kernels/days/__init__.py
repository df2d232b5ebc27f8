"""The search on a day: simulated annealing by ruin and recreate, in windows of one plan.

Read the files in this order.

    layout, stays       what a day, a plan and the rows of bays are
    window              the part of a plan that one thread works on
    precedence, timing  when a leg can start
    costs, retiming     what a plan costs, and what a change to it costs
    journal, editing    making a change that can be taken back
    stay_index, fitting whether the stacks allow a change
    ruin, recreate      which legs a neighbour takes out, and where it puts them back
    places, choosing    where they pick up and set down: along the rails, and on which spots
    neighbours          a whole neighbour; `parameters` has the chances of its choices
    loading, chain      one thread's turn on a window; `proposing` writes down its result
    program             the memory that a back end has to provide

The folder `host` has the work on the whole plan: the dispatcher's rule, and joining the chains' proposals.
"""
