name: Coloring a directed network
group: Directed and changing networks
description: >
  A node sees only the nodes whose arrows lead to it, so it cannot know whom its new color disturbs. On a
  conflict it counts upward to the next free color (after Bernard, Devismes, Potop-Butucaru and Tixeuil,
  2009). That needs as many colors as there are nodes. Type :colors=4, which would be plenty without
  the arrows, and chase one conflict around the ring for ever.
topology:
  edges: [[a, b], [b, c], [c, d], [d, e], [e, a], [b, d]]
  directed: true
daemon: locally-central
algorithm:
  constants:
    colors: N
  variables:
    color: 0..colors - 1
  define:
    free(c): all(q.color != c for q in neighbors)
    conflict: not free(color)
  badges: [conflict]
  actions:
    Advance: conflict -> color := first((color + k) % colors for k in 1..colors - 1 if free((color + k) % colors))
  legitimate:
    no node sees its color: not any(p.conflict for p in nodes)
