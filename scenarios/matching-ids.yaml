name: Maximal matching under any daemon
group: Graph problems
description: >
  After Manne, Mjelde, Pilard and Tixeuil (2009). A node proposes only to a higher identifier, and
  says in m whether it is married, so neighbors may move together. The daemon picks among a node's
  suitors. Press [c], and compare the worst moves with their bound of 3n + 2m.
params:
  n: 5
topology: ring(n)
daemon: distributed
algorithm:
  variables:
    p: neighbor or none
    m: bool
  define:
    married: p != none and p.p == self
    suitors: q for q in neighbors if q.p == self
    courted: argmax(q.id for q in neighbors if q.p == none and q.id > id and not q.m)
  priority: ordered
  actions:
    Update: m != married -> m := married
    Marriage: p == none and count(suitors) > 0 -> p := choose(suitors)
    Seduction: p == none and courted != none -> p := courted
    Abandonment: p != none and not married and (p.m or p.id <= id) -> p := none
  legitimate:
    no node is enabled: terminal
    the matching is maximal: all(a.married or b.married for a in nodes for b in a.neighbors)
  badges: [married]
