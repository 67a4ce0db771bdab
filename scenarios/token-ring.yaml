name: Token circulation on an anonymous ring
group: The paper's algorithms
description: >
  Algorithm 1 of Devismes, Tixeuil and Yamashita (2007), which they take from Beauquier, Gradinariu
  and Johnen. Tokens merge only when one catches up with the next. Fire one token's holder again and
  again with [enter] until a single token is left. Then rewind with [←] and try to keep two alive for
  ever. Press [c] to see that the ring is weak-stabilizing but not self-stabilizing.
params:
  n: 6
topology: ring(n)
algorithm:
  constants:
    # Counting modulo a non-divisor of N cannot close up around the ring, so a token always exists.
    m: first(k for k in 2..N + 1 if N % k != 0)
  variables:
    dt: 0..m - 1
  define:
    token: dt != (pred.dt + 1) % m
  actions:
    A: token -> dt := (pred.dt + 1) % m
  legitimate:
    exactly one token: count(p for p in nodes if p.token) == 1
  infinitely_often: token
  badges: [token]
  potential: count(p for p in nodes if p.token)
watch:
  tokens: count(p for p in nodes if p.token)
