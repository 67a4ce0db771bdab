name: Maximal matching
group: Graph problems
description: >
  Nodes propose, accept and withdraw until no two free nodes are neighbors (Hsu and Huang, 1992).
  Where the paper lets a node pick any neighbor, it picks the first here. Fire nodes with [enter] and
  try to leave two nodes single. Then press [c] for the longest courtship.
params:
  n: 6
topology: ring(n)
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
    Withdraw: choice != none and choice.choice != none and not matched -> choice := none
  legitimate:
    the matching is maximal: all(p.matched or p.single for p in nodes)
  badges: [matched]
  potential: count(p for p in nodes if not p.matched and not p.single)
watch:
  pairs: count(p for p in nodes if p.matched) / 2
