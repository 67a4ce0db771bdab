name: Dijkstra's K-state ring
group: Token rings
description: >
  The first self-stabilizing algorithm (Dijkstra, 1974). Every node copies its predecessor, except the
  root, which counts up when the two agree. Press [r] and watch the tokens die out once the root holds
  a value that nobody else has. Then type :K=3 and hunt for a loop.
params:
  n: 5
topology: ring(n)
algorithm:
  constants:
    K: N
  inputs:
    root: id == 0
  variables:
    x: 0..K - 1
  define:
    token: if root then x == pred.x else x != pred.x
  actions:
    Raise: root and token -> x := (x + 1) % K
    Copy: not root and token -> x := pred.x
  legitimate:
    exactly one token: count(p for p in nodes if p.token) == 1
  badges: [token]
  potential: sum(N - p.id for p in nodes if p.token)  # the moves before each token is back at the root
watch:
  tokens: count(p for p in nodes if p.token)
