name: Tokens on random walks
group: Populations and messages
description: >
  A node hands its token to a random neighbor, and two tokens that meet become one (Israeli and Jalfon,
  1990). The move writes both ends of the link. Run with [r] until one token is left. Then type
  :sweep n=3..9 to see the expected steps on a ring, which are n(n - 1)/2 from the worst start.
params:
  n: 6
topology: ring(n)
algorithm:
  writes: neighbors
  variables:
    token: bool
  assume: any(p.token for p in nodes)
  actions:
    Hand: token -> token := false; random(neighbors).token := true
  legitimate:
    exactly one token: count(p for p in nodes if p.token) == 1
  infinitely_often: token
