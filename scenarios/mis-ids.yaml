name: Maximal independent set with identifiers
group: Graph problems
description: >
  A node waits before it joins, and the lowest identifier among waiting neighbors goes first. In this
  variant of Turau (2007), see mis-turau, a member leaves for any member beside it. Select neighbors
  with [space] and fire them together: the trick that traps mis no longer works. Press [c] for the
  most moves that any daemon can force.
params:
  n: 6
topology: ring(n)
daemon: distributed
algorithm:
  variables:
    state: [outside, waiting, inside]
  define:
    member: state == inside
    covered: any(q.state == inside for q in neighbors)
    outranked: any(q.state == waiting and q.id < id for q in neighbors)
  actions:
    Wait: state == outside and not covered -> state := waiting
    Yield: state == waiting and covered -> state := outside
    Join: state == waiting and not covered and not outranked -> state := inside
    Leave: member and covered -> state := outside
  legitimate:
    a maximal independent set: all(p.state != waiting and p.member != p.covered for p in nodes)
  badges: [member]
  potential: count(p for p in nodes if p.enabled)
watch:
  members: count(p for p in nodes if p.member)
