name: Leader election on a tree, in log N bits
group: The paper's algorithms
description: >
  The election that Devismes, Tixeuil and Yamashita (2007) build on the center finding of Bruell,
  Ghosh, Karaata and Pemmaraju (1999). Heights settle on one center or two, and a bit breaks the tie.
  Step with [→] until the heights are right. If both centers then hold the same bit, select them both
  with [space] and fire them together: the tie survives until one moves alone.
params:
  n: 4
topology: chain(n)
daemon: distributed
algorithm:
  variables:
    h: 0..N / 2
    b: bool
  define:
    # One more than the second highest neighbor, capped so that it stays in the domain of h.
    height: if degree == 1 then 0 else min(N / 2, 1 + sorted(q.h for q in neighbors)[degree - 2])
    center: all(h >= q.h for q in neighbors)
    twins: q for q in neighbors if q.h == h
    leader: center and all(b and not q.b for q in twins)
  actions:
    Height: h != height -> h := height
    Tie: h == height and center and count(twins) == 1 and twins[0].b == b -> b := not b
  legitimate:
    no node is enabled: terminal
    exactly one leader: count(p for p in nodes if p.leader) == 1
  badges: [leader, center]
  potential: count(p for p in nodes if p.enabled)
watch:
  centers: count(p for p in nodes if p.center)
