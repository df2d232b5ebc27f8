"""`replan`: take the past as fact, and plan the rest again from where the cranes are."""
