name: Herman's randomized ring
group: Token rings
description: >
  On an anonymous synchronous ring of odd size, each token stays or moves on at the toss of a coin,
  and two that meet vanish (Herman, 1990). Press [r] to watch, and [c] for the expected time. The
  slowest start is three tokens evenly spaced. Does typing :bias=0.3 help or hurt?
params:
  n: 7
topology: ring(n)
daemon: synchronous
algorithm:
  constants:
    bias: 0.5
  variables:
    x: bool
  define:
    token: x == pred.x
  actions:
    Toss: token -> x := coin(bias)
    Copy: not token -> x := pred.x
  legitimate:
    exactly one token: count(p for p in nodes if p.token) == 1
  badges: [token]
  potential: count(p for p in nodes if p.token)
watch:
  tokens: count(p for p in nodes if p.token)
