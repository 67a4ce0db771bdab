name: Leader election on a tree, in log Δ bits
group: The paper's algorithms
description: >
  Algorithm 2 of Devismes, Tixeuil and Yamashita (2007). Each node points at a neighbor, or at nobody
  if it claims to lead. Choose a leader and fire the other nodes with [enter] until every arrow leads
  to it. Then press [N] for a new configuration and [r] to let chance do the same, or press [d] until
  the daemon is synchronous and watch it fail.
params:
  n: 7
topology: binary_tree(n)
daemon: distributed
algorithm:
  variables:
    par: neighbor or none
  define:
    children: q for q in neighbors if q.par == self
    strangers: q for q in neighbors if q.par != self
    leader: par == none
  actions:
    A1: not leader and count(children) == degree -> par := none
    A2: not leader and any(q != par for q in strangers) -> par := neighbors[(port(par) + 1) % degree]
    A3: leader and count(children) < degree -> par := first(strangers)
  legitimate:
    exactly one leader: count(p for p in nodes if p.leader) == 1
    no two point at each other: all(p.leader or p.par.par != p for p in nodes)
  badges: [leader]
  potential: count(p for p in nodes if p.enabled)
watch:
  leaders: count(p for p in nodes if p.leader)
