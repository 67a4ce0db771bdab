name: Tree of lightest paths
group: Trees and paths
description: >
  Bellman and Ford's rule, which stabilizes by itself (after Huang and Lin, 2002). Distances have no
  upper bound, so a check covers the starts and all that they reach. Press [e] and give d the distance
  0: two nodes count each other up until the true path is the lighter.
topology:
  nodes: [root, a, b, c, d]
  edges: [[root, a, 2], [root, b, 6], [a, b, 1], [a, c, 7], [b, d, 4], [c, d, 1]]
algorithm:
  inputs:
    source: id == 0
  variables:
    cost: 0.. from 0..2
    par: neighbor or self
  define:
    through(q): q.cost + weight(q)
    nearest: if source then self else argmin(through(q) for q in neighbors)
    least: if source then 0 else through(nearest)
  actions:
    Relax: (cost, par.id) != (least, nearest.id) -> cost := least; par := nearest
  legitimate:
    no node is enabled: terminal
    no lighter path exists: all(p.cost <= p.through(q) for p in nodes for q in p.neighbors)
