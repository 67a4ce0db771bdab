name: Edge coloring
group: Graph problems
description: >
  The greedy rule on links, with the 2Δ − 1 colors that Panconesi and Rizzi (2001) also use. The lower
  end of a link picks its color, and the higher end copies it. Each node publishes the links that it
  owns, which orders any two that meet. Run with [r] until both ends of each link agree.
params:
  n: 4
topology: chain(n)
daemon: distributed
algorithm:
  variables:
    color: 0..2 * max_degree - 2 per neighbor
    owns: set of neighbor
  define:
    higher: q for q in neighbors if q.id > id
    uncopied: q for q in neighbors if q.id < id and color[q] != q.color[self]
    taken(q): >
      [color[r] for r in neighbors if r.id < q.id]
      + [q.color[r] for r in q.neighbors if r not in q.owns and q.port(r) < q.port(self)]
    clashing: q for q in higher if color[q] in taken(q)
  priority: ordered
  actions:
    Publish: owns != higher -> owns := higher
    Copy: count(uncopied) > 0 -> for q in uncopied do color[q] := q.color[self]
    Recolor: >
      count(clashing) > 0
      -> let q := choose(clashing); color[q] := first(c for c in 0..2 * max_degree if c not in taken(q))
  legitimate:
    no node is enabled: terminal
    both ends of a link agree: all(p.color[q] == q.color[p] for p in nodes for q in p.neighbors)
    links that meet differ: >
      all(q == r or p.color[q] != p.color[r] for p in nodes for q in p.neighbors for r in p.neighbors)
