# A directed network with a lone node, and a goal that follows its paths.
topology: {nodes: [r, a, b, c], edges: [[r, a, 2], [a, b], [b, a, 3]], directed: true}
algorithm:
  connected: false
  variables: {d: 0..4}
  define:
    wanted: if id == 0 then 0 else min(4, min((q.d + weight(q) for q in neighbors), default = 4))
  actions:
    Adjust: d != wanted -> d := wanted
  legitimate: all(p.d == (if reaches(r, p) then weighted_dist(r, p) else 4) for p in nodes)
