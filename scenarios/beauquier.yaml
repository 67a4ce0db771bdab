name: The ring of Beauquier, Gradinariu and Johnen
group: Token rings
description: >
  Randomized token circulation on an anonymous ring under any daemon (Beauquier, Gradinariu and
  Johnen, 1999). Deterministic turns force the daemon to be fair, and a node whose turn it is passes
  its token on the toss of a coin. Play the daemon with [enter] and try to keep two tokens apart:
  unlike in token-ring, the coins beat you in the end.
params:
  n: 5
topology: ring(n)
algorithm:
  constants:
    m: first(k for k in 2..N + 1 if N % k != 0)
  variables:
    dt: 0..m - 1
    pt: 0..m - 1
  define:
    turn: dt != (pred.dt + 1) % m
    token: pt != (pred.pt + 1) % m
  actions:
    Pass: turn and not token -> dt := (pred.dt + 1) % m
    Toss: turn and token -> dt := (pred.dt + 1) % m; if coin() then pt := (pred.pt + 1) % m
  legitimate:
    exactly one token: count(p for p in nodes if p.token) == 1
  infinitely_often: token
  badges: [token, turn]
  potential: count(p for p in nodes if p.token)
watch:
  tokens: count(p for p in nodes if p.token)
  turns: count(p for p in nodes if p.turn)
