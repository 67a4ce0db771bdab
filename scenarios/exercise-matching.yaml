name: A matching that never settles
group: Exercises
description: >
  This copy of the matching of Hsu and Huang (1992) has a planted bug. Fire nodes with [enter] until a
  configuration comes back. Can you make the loop fair to every node? Then find the guard to mend.
topology: chain(4)
initial:
  choice: none
algorithm:
  variables:
    choice: neighbor or none
  define:
    suitors: q for q in neighbors if q.choice == self
    free: q for q in neighbors if q.choice == none
    matched: choice != none and choice.choice == self
    single: choice == none and all(q.choice != none and q.choice != self for q in neighbors)
  actions:
    Accept: choice == none and count(suitors) > 0 -> choice := first(suitors)
    Propose: choice == none and count(suitors) == 0 and count(free) > 0 -> choice := first(free)
    Withdraw: choice != none and not matched -> choice := none
  legitimate:
    the matching is maximal: all(p.matched or p.single for p in nodes)
  badges: [matched]
exercise:
  task: Fire nodes until a configuration comes back, in a loop that is fair to all. Which guard is wrong?
  answer: >
    Withdraw is too eager. A node takes back its proposal before the neighbor has answered, and is then
    free to propose again, for ever. It should withdraw only once that neighbor points at a third node.
  fix:
    actions:
      Withdraw: choice != none and choice.choice != none and not matched -> choice := none
