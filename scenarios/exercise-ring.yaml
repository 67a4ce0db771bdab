name: A ring that saves too much memory
group: Exercises
description: >
  This copy of Dijkstra's K-state ring (1974) has a planted bug, and random runs all but never show
  it. Play the daemon with [enter] and find a loop that keeps several tokens alive. What does the root
  need that it never gets?
topology: ring(5)
initial:
  x: [0, 0, 2, 1, 0]
algorithm:
  constants:
    K: N - 2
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
watch:
  tokens: count(p for p in nodes if p.token)
exercise:
  task: Be the daemon, and find a loop that keeps several tokens alive. What does the root never get?
  answer: >
    K is too small. The ring recovers once the root takes a value that no other node holds, since that
    value then sweeps all the others away. With only N - 2 values, a daemon can keep every one of them
    in the ring each time the root moves.
  fix:
    constants:
      K: N
