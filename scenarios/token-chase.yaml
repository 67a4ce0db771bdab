name: Two tokens that chase each other
group: The paper's executions
description: >
  The run behind Theorem 6 of Devismes, Tixeuil and Yamashita (2007). Two tokens take turns and never
  meet. Press [→] 24 times to be back at the start, with every node having moved: even a strongly fair
  daemon can keep this ring from converging. Rewind, and move one token three times running instead.
topology: ring(6)
algorithm: token-ring
daemon: central
initial:
  dt: [0, 1, 2, 0, 1, 2]
steps: [
  [p0], [p3], [p1], [p4], [p2], [p5],
  [p3], [p0], [p4], [p1], [p5], [p2],
  [p0], [p3], [p1], [p4], [p2], [p5],
  [p3], [p0], [p4], [p1], [p5], [p2],
  ]
watch:
  tokens: count(p for p in nodes if p.token)
