name: Greedy coloring
group: Graph problems
description: >
  A node that shares its color with a neighbor takes the lowest free one (Hedetniemi, Jacobs and
  Srimani, 2003). Under the central daemon nobody moves twice. Press [d] until the daemon is
  synchronous and step with [→]: neighbors that move together can keep choosing the same color.
params:
  n: 5
topology: ring(n)
algorithm:
  variables:
    color: 0..max_degree
  define:
    taken: q.color for q in neighbors
    conflict: color in taken
  actions:
    Recolor: conflict -> color := min(c for c in 0..max_degree if c not in taken)
  legitimate:
    neighbors differ in color: terminal
  badges: [conflict]
  potential: count(p for p in nodes if p.conflict)
watch:
  conflicts: count(p for p in nodes if p.conflict)
