//! Every threshold and cap of the engine.

use super::{Config, Jit};

pub struct Tuning {
    /// Arrivals that make a place hot.
    pub threshold: u64,
    /// The run waits for each compile, and compiles whatever is hot without weighing the cost.
    pub synchronous: bool,
    /// Regions take in places that have never run.
    pub compiles_unseen: bool,
    /// Interpreted arrivals that take about as long as compiling one place. A region is compiled once
    /// interpreting it has cost that much, which is never worse than twice the best choice.
    pub arrivals_per_compiled_place: u64,
    /// Interpreted arrivals that take about as long as entering a region and leaving it.
    pub arrivals_per_entry: u64,
    /// The fixed cost of a compile, in places.
    pub overhead_places: u64,
    /// How many times the threshold a place outside any loop needs, to start a region anyway.
    pub straggler_factor: u64,
    /// Arrivals between two looks at whether the compiler has finished.
    pub poll_interval: u64,
    /// The arrivals that are watched in one go.
    pub stretch: u64,
    /// Of a program that gains nothing from compiling, as little as one stretch in this many is watched.
    pub max_sampling_period: u64,
    /// The arrivals between two glances at a program that is not being watched.
    pub glance_interval: u64,
    /// The fewest departures that make an exit hot. A tape that grows leaves a few times too.
    pub min_exit_heat: u64,
    /// Each compile of one point doubles the wait for the next, this many times at most.
    pub max_back_off: u32,
    /// So does each time that retired places made code void, since it may soon again.
    pub max_epoch_back_off: u32,
    /// After this many invalidations a point assumes nothing that it can do without.
    pub max_invalidations: u32,
    /// The most places in a loop that is compiled whole. Cranelift slows down on larger functions.
    pub max_loop_places: usize,
    /// The most places in any other region. Fewer when they need not have run, since most never will.
    pub max_open_places: usize,
    /// A region takes in no more sites once its IR has this many values.
    pub max_values: usize,
    /// The most slots that are copied to see later which have stayed the same.
    pub max_snapshot_slots: usize,
    /// Past either cap, the regions that ran longest ago are evicted.
    pub max_regions: usize,
    pub max_code_bytes: usize,
    /// The compiler recurses over values. Untouched stack costs no memory.
    pub compiler_stack_bytes: usize,
}

impl Tuning {
    pub fn new(config: &Config) -> Self {
        let is_eager = config.jit == Jit::Eager;
        let synchronous = is_eager || config.threshold.is_some();
        Self {
            threshold: match config.jit {
                Jit::Off => u64::MAX,
                Jit::Eager => 1,
                Jit::Auto => config.threshold.unwrap_or(1000).max(1),
            },
            synchronous,
            compiles_unseen: is_eager,
            arrivals_per_compiled_place: 1000,
            arrivals_per_entry: 3,
            overhead_places: 6,
            straggler_factor: 128,
            poll_interval: 64,
            stretch: 1 << 14,
            max_sampling_period: if synchronous || config.tallies { 1 } else { 32 },
            glance_interval: 1 << 10,
            min_exit_heat: 16,
            max_back_off: 20,
            max_epoch_back_off: 7,
            max_invalidations: 6,
            max_loop_places: 1600,
            max_open_places: if is_eager { 24 } else { 250 },
            max_values: 200_000,
            max_snapshot_slots: 1024,
            max_regions: 4096,
            max_code_bytes: 64 << 20,
            compiler_stack_bytes: 128 << 20,
        }
    }

    /// One stretch in how many is watched, after so many in a row in which no compiled code ran.
    pub fn sampling_period(&self, barren_stretches: u32) -> u64 {
        (1_u64 << barren_stretches.saturating_sub(1).min(u32::BITS)).min(self.max_sampling_period)
    }

    /// How long a point that has been compiled `compiles` times waits for the next.
    pub fn patience(&self, compiles: u32) -> u64 {
        self.threshold.saturating_mul(1 << compiles.min(self.max_back_off))
    }
}
