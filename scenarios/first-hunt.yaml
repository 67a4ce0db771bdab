name: A first hunt for a loop
group: Start here
description: >
  New here? In five minutes you play the daemon against a ring of four nodes, keep it from converging,
  and ask the checker whether you are right. A guide at the top of the screen says what to do next.
  The algorithm is by Beauquier, Gradinariu and Johnen (2007).
exercise:
  guided: true
  task: A token ● moves on when you fire its node. Let the two tokens take turns, so that they never meet.
  answer: >
    Always fire the token that did not move last: p0, p2, p1, p3, and so on. After 12 steps the ring is
    back where it began.
topology: ring(4)
algorithm: token-ring
initial:
  dt: [0, 1, 0, 1]
