name: Maximal independent set
group: Graph problems
description: >
  Join the set if no neighbor is in it, and leave if one is (Shukla, Rosenkrantz and Ravi, 1995). Fire
  nodes with [enter], and see how small and how large a set you can end with. Then press [d] for the
  distributed daemon, and make two neighbors join and leave together for ever.
params:
  w: 3
  h: 3
topology: grid(w, h)
algorithm:
  variables:
    member: bool
  define:
    covered: any(q.member for q in neighbors)
    chosen: member and not covered
  actions:
    Join: not member and not covered -> member := true
    Leave: member and covered -> member := false
  legitimate:
    a maximal independent set: all(p.member != p.covered for p in nodes)
  badges: [chosen]
  potential: count(p for p in nodes if p.enabled)
watch:
  members: count(p for p in nodes if p.member)
