Runs random programs of a small stack machine. Their instructions are Leocode, kept on the tape, and y executes them.
Input: how many programs, how often to run each, then the pieces to draw from: four characters each, on one line.
A piece turns the number on the stack into another. Prints a checksum of the results.
Tape: -1 programs, -2 runs, -3 pieces, -4 seed, -5 checksum, -6 runs left, -7 place, -64 to -17 the program, from 16 the pieces.

α         1m@G2m@G,;F)↓                                                 start: stack: where the next character goes
 ↓                    ←
 →        ,:A=?↓1O$G)↓                                                  read: store a character
  ↓            ←
 ↑                   ←
  →       ;4/4-3m$G↓                                                    ready: count the pieces
   ↓               ←
   →      `-64`↓                                                        program: stack: where the next piece goes
    ↓          ←
    →     4m4mP`75`*`74`+`65537`%G4mP3mP%4*F)+↓                         draw: draw a piece
     ↓                                        ←
     →    1O1OPG)$):k3S?↓;:`-16`<?↓;6m2mPG↓                             copy: copy its characters
     ↑                  ←
    ↑                             ←
      ↓                                   ←
      →   7m`-64`G6mP↓                                                  run: start with the number of runs left
       ↓             ←
       →  7mPPy7m7mP)G7mP`-16`<?↓↓                                      step: execute one character
       ↑                        ←
        ↓                        ←
        → `1023`S5mP3*+`16777215`S5m$G6m6mP(G6mP?↓1m1mP(G1mP?↓5mP#A.b   add: fold in the result
      ↑                                          ←
   ↑                                                         ←
