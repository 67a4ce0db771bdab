name: Breadth-first tree by levels
group: Trees and paths
description: >
  After Huang and Chen (1992). A node keeps its level one above its parent's, and changes to any
  neighbor of the lowest level, which the daemon picks. Levels end at N, which breaks a circle of
  parents. Press [c], and step through the longest way to the tree.
params:
  n: 5
topology: ring(n)
algorithm:
  inputs:
    root: id == 0
  variables:
    level: (if root then 1 else 2)..(if root then 1 else N)
    par: neighbor
  define:
    lowest: q for q in neighbors if all(q.level <= r.level for r in neighbors)
  actions:
    Follow: not root and level != par.level + 1 and par.level != N -> level := par.level + 1
    Switch: not root and par not in lowest -> par := choose(lowest); level := par.level + 1
  legitimate:
    no node is enabled: terminal
    every level is right: all(p.level == 1 + min(dist(p, r) for r in nodes if r.root) for p in nodes)
