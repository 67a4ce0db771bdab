name: Dijkstra's 4-state ring
group: Token rings
description: >
  Two bits per node (Dijkstra, 1974). The bottom and the top never read each other, so the ring is
  drawn cut open. Step with [→] and watch the privilege climb by flipping x, then come down by
  clearing up. Press [e] to corrupt a node in the middle, and see the extra privileges collide.
params:
  n: 6
topology: chain(n)
algorithm:
  inputs:
    bottom: id == 0
    top: id == N - 1
  variables:
    x: bool
    # Always 1 at the bottom and 0 at the top, which leaves those two nodes two states each.
    up: (if bottom then 1 else 0)..(if top then 0 else 1)
  define:
    from_below: not bottom and x != pred.x
    from_above: not top and x == succ.x and up == 1 and succ.up == 0
    token: from_below or from_above
  actions:
    Bottom: bottom and from_above -> x := not x
    Top: top and from_below -> x := not x
    Climb: not top and from_below -> x := not x; up := 1
    Descend: not bottom and from_above -> up := 0
  legitimate:
    exactly one privilege: >
      count(p for p in nodes if p.from_below) + count(p for p in nodes if p.from_above) == 1
  infinitely_often: token
  badges: [token]
  potential: count(p for p in nodes if p.from_below) + count(p for p in nodes if p.from_above)
watch:
  tokens: count(p for p in nodes if p.token)
