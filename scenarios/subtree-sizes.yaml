name: Subtree sizes on top of a spanning tree
group: Trees and paths
description: >
  A composition in the manner of Herman (1991): the first layer is bfs-tree, and the second counts the
  nodes below each one. A node counts only while its part of the tree is in order. Run with [r], and
  watch the two layers turn legitimate in turn.
params:
  n: 4
topology: ring(n)
algorithm:
  - bfs-tree
  - name: sizes
    variables:
      size: 1..N
    define:
      below: min(N, 1 + sum(q.size for q in neighbors if q.par == self))
    actions:
      Count: size != below -> size := below
    legitimate:
      every size adds up: all(p.size == p.below for p in nodes)
      the root counts all nodes: all(p.root implies p.size == N for p in nodes)
