name: A coloring that cannot leave well alone
group: Exercises
description: >
  This variation on the coloring of Hedetniemi, Jacobs and Srimani (2003) has a planted bug. It starts
  legitimate, with no two neighbors alike. Select nodes with [space] and find a single step that
  spoils that. Which daemons could not have done it?
topology: ring(5)
daemon: distributed
initial:
  color: [1, 2, 1, 0, 2]
algorithm:
  variables:
    color: 0..max_degree
  define:
    taken: q.color for q in neighbors
    lowest: min(c for c in 0..max_degree if c not in taken)
    conflict: color in taken
  actions:
    Yield: any(q.color == color and q.id < id for q in neighbors) -> color := lowest
    Tidy: not conflict and lowest < color -> color := lowest
  legitimate:
    neighbors differ in color: all(not p.conflict for p in nodes)
  badges: [conflict]
exercise:
  task: Select nodes with space, and find one step that makes two neighbors alike. Which daemons allow it?
  answer: >
    Tidy moves a node that has no conflict. Two neighbors that tidy in the same step each see a color
    free, and both take it. Only a daemon that moves neighbors together can do that. Yield alone is
    enough, since of two neighbors alike only the one with the higher identifier gives way.
  fix:
    actions:
      Tidy: null
