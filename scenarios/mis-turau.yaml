name: Maximal independent set in 3n − 5 moves
group: Graph problems
description: >
  Turau (2007): as in mis-ids, a node waits before it joins, but of two neighboring members only the
  one with the higher identifier leaves. Press [c]: on a chain the most moves that any daemon can
  force are exactly his bound, max(3n − 5, 2n).
params:
  n: 6
topology: chain(n)
daemon: distributed
algorithm:
  variables:
    state: [outside, waiting, inside]
  define:
    member: state == inside
    covered: any(q.state == inside for q in neighbors)
    outranked: any(q.state == waiting and q.id < id for q in neighbors)
    displaced: any(q.state == inside and q.id < id for q in neighbors)
  actions:
    Wait: state == outside and not covered -> state := waiting
    Yield: state == waiting and covered -> state := outside
    Join: state == waiting and not covered and not outranked -> state := inside
    Leave: member and displaced -> state := outside
  legitimate:
    a maximal independent set: all(p.state != waiting and p.member != p.covered for p in nodes)
  badges: [member]
  potential: count(p for p in nodes if p.enabled)
watch:
  members: count(p for p in nodes if p.member)
