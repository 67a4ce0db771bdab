name: Dijkstra's 3-state ring
group: Token rings
description: >
  Three states per node are enough for a ring of any size (Dijkstra, 1974). Privileges travel both
  ways, bounce off the bottom and the top, and cancel when they meet. Step with [→] until one is left,
  and follow it up and down. Look for a node that holds two at once and has a choice of actions.
params:
  n: 6
topology: ring(n)
algorithm:
  inputs:
    bottom: id == 0
    top: id == N - 1
  variables:
    s: 0..2
  define:
    behind(q): (s + 1) % 3 == q.s
    from_left: if top then pred.s == succ.s and s != (pred.s + 1) % 3 else not bottom and behind(pred)
    from_right: not top and behind(succ)
    token: from_left or from_right
  actions:
    Bottom: bottom and from_right -> s := (s - 1) % 3
    Top: top and from_left -> s := (pred.s + 1) % 3
    Left: not top and from_left -> s := pred.s
    Right: not bottom and from_right -> s := succ.s
  legitimate:
    exactly one privilege: >
      count(p for p in nodes if p.from_left) + count(p for p in nodes if p.from_right) == 1
  infinitely_often: token
  badges: [token]
  potential: count(p for p in nodes if p.from_left) + count(p for p in nodes if p.from_right)
watch:
  tokens: count(p for p in nodes if p.token)
