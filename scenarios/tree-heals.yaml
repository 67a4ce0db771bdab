name: A spanning tree heals after a cut
group: Directed and changing networks
description: >
  The tree of `bfs-tree` (after Dolev, Israeli and Moran, 1993) is complete, and then the link between
  the root and p1 fails. Step through with [→]: p1 and p2 first take each other for parents, and count
  upward until the way around is shorter. Then try :leave p4, or :join x p0 p2 for a shortcut.
topology: ring(6)
algorithm: bfs-tree
seed: 1
initial:
  d: [0, 1, 2, 3, 2, 1]
  par: [none, p0, p1, p2, p5, p0]
steps:
  - {cut: [p0, p1], drawn: {p1: {par: none}}}
  - [p1]
  - [p2]
  - [p1]
  - [p3]
  - [p2]
marks:
  - {at: 1, bookmark: true, note: p1 has lost its parent}
