name: Orienting an odd ring
group: Graph problems
description: >
  After Hoepman (1994). Two neighbors of one color are a token, and an odd ring always has one. Tokens
  travel and turn the nodes that they pass, until all go one way. The nodes may agree while a token is
  still going against them, so the goal is not a closed set: press [c] and then [C].
params:
  n: 5
topology: ring(n)
algorithm:
  variables:
    color: 0..1
    phase: 0..1
    way: neighbor
  define:
    twin: first(q for q in neighbors if q.color == color)
    other: first(q for q in neighbors if q.color != color)
  priority: ordered
  actions:
    Split: other == none -> color := 1 - color; phase := 0
    Rest: twin == none and phase == 1 -> phase := 0
    Pass: twin != none and (twin.phase, phase, other.phase) == (1, 0, 0) -> way := twin; color := 1 - color; phase := 1
    Turn: twin != none and twin.phase == phase -> phase := 1 - phase
  legitimate:
    all point the same way: all(p.way.way != p for p in nodes)
