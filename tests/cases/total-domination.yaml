# Minimal total dominating set, by pointers to a sole dominator. After p1's first move, a loop is
# possible if p0 moves, and convergence is certain if p2 moves.
name: Total domination
topology: ring(6)
algorithm:
  inputs: {uid: id}
  variables:
    x: bool
    ptr: neighbor or none
  define:
    dominators: q for q in neighbors if q.x
    target: >
      if count(dominators) == 0 then first(neighbors)
      else if count(dominators) == 1 then dominators[0] else none
    wanted: any(q.ptr == self for q in neighbors)
  actions:
    R: x != wanted or ptr != target -> x := wanted; ptr := target
  legitimate: terminal
initial:
  x: [false, false, true, true, false, false]
  ptr: [none, none, none, p2, p5, p4]
steps: [[p1], [p5]]
branches:
  - from: 1
    steps: [[p2], [p4]]
  - from: 1
    steps: [[p4], [p3], [p0], [p5], [p4], [p3], [p2], [p1], [p0], [p5], [p4], [p3], [p2], [p1], [p0], [p2], [p5], [p4]]
cursor: 1
