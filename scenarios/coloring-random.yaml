name: Randomized coloring
group: Graph problems
description: >
  After Gradinariu and Tixeuil (2000): a node in conflict changes color only if it wins a toss, so
  neighbors that move together soon part. It starts here with one color everywhere, from which the
  greedy rule never recovers under this daemon. Press [r], then [c] for the expected time.
params:
  n: 5
topology: ring(n)
daemon: synchronous
initial:
  color: 0
algorithm:
  constants:
    bias: 0.5
  variables:
    color: 0..max_degree
  define:
    taken: q.color for q in neighbors
    conflict: color in taken
  actions:
    Recolor: conflict -> if coin(bias) then color := min(c for c in 0..max_degree if c not in taken)
  legitimate:
    neighbors differ in color: terminal
  badges: [conflict]
  potential: count(p for p in nodes if p.conflict)
watch:
  conflicts: count(p for p in nodes if p.conflict)
