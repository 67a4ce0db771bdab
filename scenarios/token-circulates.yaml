name: One token that circulates
group: The paper's executions
description: >
  A legitimate run of the token ring, after Figure 1 of Devismes, Tixeuil and Yamashita (2007). Press
  [→] to pass the token around: only its holder is ever enabled, so the daemon has no choice. Then
  press [e], change one counter, and count the tokens that a single fault makes.
topology: ring(6)
algorithm: token-ring
initial:
  dt: [0, 1, 2, 3, 0, 1]
steps: [[p0], [p1], [p2], [p3], [p4], [p5]]
watch:
  tokens: count(p for p in nodes if p.token)
