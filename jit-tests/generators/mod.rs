//! Random programs, built to loop, to end, and to contain what each optimisation looks for as well as
//! near misses of it. Each program draws its own mix of features, so rare ones get to dominate some.

mod addlad;
mod anti_array;
mod anypl;
mod everybodylang;
mod leocode;

use fastrand::Rng;

type Generator = fn(&mut Dice) -> String;

pub const GENERATORS: [(&str, Generator); 5] = [
    ("anypl", anypl::program),
    ("addlad", addlad::program),
    ("everybodylang", everybodylang::program),
    ("leocode", leocode::program),
    ("anti-array", anti_array::program),
];

pub struct Dice {
    pub rng: Rng,
    /// Seeds which features this program leaves out.
    taste: u64,
    /// Most programs are small, since those are tried fastest and hide a fault least.
    pub is_large: bool,
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        Self { taste: rng.u64(..), is_large: seed.is_multiple_of(20), rng }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.rng.usize(..bound)
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub fn letter(&mut self, letters: &str) -> char {
        self.pick(&letters.chars().collect::<Vec<_>>())
    }

    /// An index into `weights`. Each but the first is left out of about a third of all programs.
    pub fn feature(&mut self, weights: &[usize]) -> usize {
        let is_liked =
            |index: usize| index == 0 || Rng::with_seed(self.taste ^ (weights.len() * 64 + index) as u64).u8(..3) > 0;
        let tickets: Vec<usize> =
            (0..weights.len()).filter(|&index| is_liked(index)).flat_map(|index| vec![index; weights[index]]).collect();
        self.pick(&tickets)
    }

    /// From one up to `most`, or to fewer in a small program.
    pub fn count(&mut self, most: usize) -> usize {
        1 + self.below(if self.is_large { most } else { most.div_ceil(3) })
    }

    /// Up to `most` pieces, joined.
    pub fn some(&mut self, most: usize, mut piece: impl FnMut(&mut Self) -> String) -> String {
        (0..self.count(most)).map(|_| piece(self)).collect()
    }
}
