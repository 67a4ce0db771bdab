name: Depth-first tree by least paths
group: Trees and paths
description: >
  After Collin and Dolev (1994). A path is 0 for the root, and then the ports that lead from there,
  counted from 1. Each node takes the least path that a neighbor offers, cut to its last N items. Run
  with [r]: one neighbor of the root ends up two links from it, as in a depth-first search.
params:
  n: 3
topology: ring(n)
algorithm:
  inputs:
    root: id == 0
  variables:
    path: list of 0..max_degree up to N
  define:
    cut(items): items[i] for i in max(0, count(items) - N)..count(items) - 1
    best: if root then [0] else min(cut(q.path + [q.port(self) + 1]) for q in neighbors)
    above(q): count(path) < count(q.path) and all(path[i] == q.path[i] for i in 0..count(path) - 1)
  actions:
    Write: path != best -> path := best
  legitimate:
    no node is enabled: terminal
    the tree is depth-first: all(p.above(q) or q.above(p) for p in nodes for q in p.neighbors)
