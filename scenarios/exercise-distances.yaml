name: Distances that only work from a clean start
group: Exercises
description: >
  This copy of the distance rule of Dolev, Israeli and Moran (1993) has a planted bug. From here it
  converges: press [r]. Now press [e] and change one value so that it never recovers.
topology: grid(3, 2)
initial:
  d: 3
algorithm:
  inputs:
    root: id == 0
  variables:
    d: 0..diameter
  define:
    depth: if root then 0 else min(diameter, 1 + min(q.d for q in neighbors))
  actions:
    Update: d > depth -> d := depth
  legitimate:
    every distance is right: all(p.d == dist(p, nodes[0]) for p in nodes)
exercise:
  task: Let it converge with r. Then change one value with e so that it never recovers.
  answer: >
    Update only ever lowers d. A fault that makes a distance too small is never undone, and the
    neighbors lower theirs to match, until nothing is enabled. A node must correct its distance in
    either direction.
  fix:
    actions:
      Update: d != depth -> d := depth
