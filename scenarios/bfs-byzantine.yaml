name: Distances beside a Byzantine node
group: Trees and paths
description: >
  The min + 1 rule with one node that writes what the daemon likes (after Dubois, Masuzawa and
  Tixeuil, 2010). Nodes that are no further from the root than from the liar settle for good. Fire the
  liar with [enter], choose its lie, and see how far it carries.
params:
  n: 5
topology: ring(n)
algorithm:
  inputs:
    root: id == 0
    liar: id == N / 2
  variables:
    d: 0..N - 1
  define:
    wanted: if root then 0 else min(N - 1, 1 + min(q.d for q in neighbors))
    to_root: min(dist(self, r) for r in nodes if r.root)
    to_liar: min(dist(self, b) for b in nodes if b.liar)
  priority: ordered
  actions:
    Lie: liar -> d := choose(0..N - 1)
    Fix: d != wanted -> d := wanted
  legitimate:
    no distance is too small: all(p.d >= min(p.to_root, p.to_liar) for p in nodes)
    right near the root: all(p.to_root <= p.to_liar implies p.d == p.to_root for p in nodes)
