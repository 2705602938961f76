α@→:#:1=?↓' .:2%?↓2/  ↓    Writes the Collatz sequence from the number read.
         A       →3*) ↓
         .
         b
  ↑                   ←
