name: Breadth-first spanning tree
group: Trees and paths
description: >
  Each node points at its neighbor nearest the root and counts one more (after Dolev, Israeli and
  Moran, 1993), with distances capped at the diameter. Run with [r] until the arrows form a tree. Then
  press [e], give a far node the distance 0, and see how far the lie spreads before it is put right.
params:
  n: 5
topology: ring(n)
algorithm:
  constants:
    D: diameter
  inputs:
    root: id == 0
  variables:
    d: 0..D
    par: neighbor or none
  define:
    lowest: min(q.d for q in neighbors)
    nearest: first(q for q in neighbors if q.d == lowest)
    depth: min(D, lowest + 1)
  actions:
    Root: root and (d != 0 or par != none) -> d := 0; par := none
    Attach: not root and (d != depth or par != nearest) -> d := depth; par := nearest
  legitimate:
    no node is enabled: terminal
    every distance is right: all(p.d == min(dist(p, r) for r in nodes if r.root) for p in nodes)
    parents lead to the root: all(p.root or (p.par != none and p.par.d == p.d - 1) for p in nodes)
  potential: count(p for p in nodes if p.enabled)
