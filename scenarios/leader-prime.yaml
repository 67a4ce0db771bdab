name: Leader election on an anonymous ring of prime size
group: Graph problems
description: >
  Without identifiers or coins, a central daemon can still elect a leader if the size is prime (Huang,
  1993). Nodes even out the gaps between their labels, which then all differ, and label 0 leads. Run
  it with [r]. Then type :n=4 and press [c] to meet the symmetry that a prime rules out.
params:
  n: 5
topology: ring(n)
algorithm:
  variables:
    label: 0..N - 1
  define:
    # From 1 to N: equal labels are a full turn apart.
    gap(a, b): (b - a - 1) % N + 1
    before: gap(pred.label, label)
    after: gap(label, succ.label)
    leader: label == 0
  actions:
    Split: before == N and after == N -> label := (label + 1) % N
    Even: before < after -> label := (label + 1) % N
  legitimate:
    no node is enabled: terminal
    exactly one leader: count(p for p in nodes if p.leader) == 1
  badges: [leader]
  potential: count(p for p in nodes if p.enabled)
