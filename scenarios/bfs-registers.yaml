name: Breadth-first tree through link registers
group: Trees and paths
description: >
  After Dolev, Israeli and Moran (1993). A move reads one neighbor's register or writes one of the
  node's own, so a node acts on copies that may be out of date. The paper goes round the links in a
  loop; here the daemon picks the link. Fire a node with [enter], and watch the values on its links.
params:
  n: 3
topology: chain(n)
algorithm:
  inputs:
    root: id == 0
  variables:
    dis: 0.. from 0..1 per neighbor
    parent: bool per neighbor
    copy: 0.. from 0..2 per neighbor
  define:
    nearest: if root then none else argmin(copy[q] for q in neighbors)
    distance: if root then 0 else copy[nearest] + 1
    unread: q for q in neighbors if not root and copy[q] != q.dis[self]
    unwritten: q for q in neighbors if (dis[q], parent[q]) != (distance, q == nearest)
  actions:
    Read: count(unread) > 0 -> let q := choose(unread); copy[q] := q.dis[self]
    Write: count(unwritten) > 0 -> let q := choose(unwritten); dis[q] := distance; parent[q] := q == nearest
  legitimate:
    no node is enabled: terminal
    every distance is right: all(p.distance == min(dist(p, r) for r in nodes if r.root) for p in nodes)
