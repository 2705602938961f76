Draws the Julia set of -0.8 + 0.156 i, a line at a time.
Tape: 0 row, 1 column, 2 x, 3 y, 4 laps.

α       ↓                                         start: the first row
 ↓      ←
 →      10G↓                                      row: its first column
  ↓        ←
  →     21P`39`-`24`/G30PF-`16`/G40G↓             point: x and y from the column and the row
   ↓                                ←
   →    2P:*3P:*-`.8`-32P3P*2*`.156`+G2$G44P)G↓   lap: square the point, and add the constant
    ↓                                         ←
    →   2P:*3P:*+4<4P`216`<&?↓↓                   test: go on while it stays near 0
   ↑                         ←
     ↓                        ←
     →  4P3/[`.5`^0"@#*+=-:. "K.↓                 shade: a darker sign for more laps
      ↓                         ←
      → 11P)G1P`79`<?↓A.00P)G0P`31`<?↓b           next: the next column, or the next row
  ↑                  ←
 ↑                                   ←
