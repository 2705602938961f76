Six players count the steps of Collatz orbits, each for every sixth number, and print their counts.
Three keep their variables on the stack, and three in tape cells of their own.
Each waits until those before it have printed.
Input: the largest number, 6 or more. Tape: 0 that number, F how many have printed.

α     0@G00P0-↓                                start: stack: steps, n, x
 ↓            ←
 →    :↓                                       number: follow the orbit of n
  ↓    ←
  →   j)k:1S?↓2/:1>?↓;6-:0>?↓;↓                step: halve x, and at 1 take the next n
   ↓         ←
  ↑                 ←
 ↑                          ←
    ↓                         ←
   →  3*)↓                                     odd: make it 3 x + 1
  ↑      ←
    → FP0-?↓#A.F1Gz                            wait: print in turn
    ↑      ←

β         00P1-↓                               start: stack: steps, n, x
 ↓             ←
 →    :↓                                       number: follow the orbit of n
  ↓    ←
  →   j)k:1S?↓2/:1>?↓;6-:0>?↓;↓                step: halve x, and at 1 take the next n
   ↓         ←
  ↑                 ←
 ↑                          ←
    ↓                         ←
   →  3*)↓                                     odd: make it 3 x + 1
  ↑      ←
    → FP1-?↓#A.F2Gz                            wait: print in turn
    ↑      ←

γ         00P2-↓                               start: stack: steps, n, x
 ↓             ←
 →    :↓                                       number: follow the orbit of n
  ↓    ←
  →   j)k:1S?↓2/:1>?↓;6-:0>?↓;↓                step: halve x, and at 1 take the next n
   ↓         ←
  ↑                 ←
 ↑                          ←
    ↓                         ←
   →  3*)↓                                     odd: make it 3 x + 1
  ↑      ←
    → FP2-?↓#A.F3Gz                            wait: print in turn
    ↑      ←

δ         10P3-G↓                              start: tape: 1 n, 2 x, 3 steps
 ↓              ←
 →    21PG↓                                    number: follow the orbit of n
  ↓       ←
  →   33P)G2P1S?↓22P2/G2P1>?↓11P6-G1P0>?↓3P↓   step: halve x, and at 1 take the next n
   ↓            ←
  ↑                         ←
 ↑                                      ←
    ↓                                      ←
   →  22P3*)G↓                                 odd: make it 3 x + 1
  ↑          ←
    → FP3-?↓#A.F4Gz                            wait: print in turn
    ↑      ←

ε         40P4-G↓                              start: tape: 4 n, 5 x, 6 steps
 ↓              ←
 →    54PG↓                                    number: follow the orbit of n
  ↓       ←
  →   66P)G5P1S?↓55P2/G5P1>?↓44P6-G4P0>?↓6P↓   step: halve x, and at 1 take the next n
   ↓            ←
  ↑                         ←
 ↑                                      ←
    ↓                                      ←
   →  55P3*)G↓                                 odd: make it 3 x + 1
  ↑          ←
    → FP4-?↓#A.F5Gz                            wait: print in turn
    ↑      ←

ζ         70P5-G↓                              start: tape: 7 n, 8 x, 9 steps
 ↓              ←
 →    87PG↓                                    number: follow the orbit of n
  ↓       ←
  →   99P)G8P1S?↓88P2/G8P1>?↓77P6-G7P0>?↓9P↓   step: halve x, and at 1 take the next n
   ↓            ←
  ↑                         ←
 ↑                                      ←
    ↓                                      ←
   →  88P3*)G↓                                 odd: make it 3 x + 1
  ↑          ←
    → FP5-?↓#A.F6Gz                            wait: print in turn
    ↑      ←
