name: The oscillation, cured by coin tosses
group: The paper's executions
description: >
  The chain of leader-oscillates under the transformer of Devismes, Tixeuil and Yamashita (2007,
  Theorem 8): a node acts only if it wins a toss. The daemon is still synchronous, but the coins break
  the symmetry. Press [r] to watch it converge, and [c] for the expected number of steps.
topology: chain(4)
algorithm: tree-leader
transform: true
daemon: synchronous
initial:
  par: [p1, p0, p3, p2]
watch:
  leaders: count(p for p in nodes if p.leader)
