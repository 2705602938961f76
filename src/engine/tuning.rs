//! Every threshold and cap of the engine.

use super::{Config, Jit};

/// What compiling costs, in the interpreted arrivals that take about as long.
#[derive(Clone, Copy)]
pub struct Prices {
    /// For each place of a loop.
    pub loop_place: u64,
    /// For a region that is no loop, in arrivals at its root.
    pub open_region: u64,
}

pub struct Tuning {
    /// Arrivals that make a place hot.
    pub threshold: u64,
    /// The run waits for each compile.
    pub synchronous: bool,
    /// Regions take in places that have never run.
    pub compiles_unseen: bool,
    /// What this run takes compiling to cost. A run that was told when to compile pays less, or nothing.
    pub prices: Prices,
    /// What it really costs.
    pub full_prices: Prices,
    /// Interpreted arrivals that take about as long as entering a region and leaving it.
    pub arrivals_per_entry: u64,
    /// The fixed cost of a compile, in places.
    pub overhead_places: u64,
    /// How many times the threshold a place outside any loop needs, to start a region anyway.
    pub acyclic_factor: u64,
    /// Arrivals between two looks at whether the compiler has finished.
    pub poll_interval: u64,
    /// The arrivals that are profiled in one go.
    pub window: u64,
    /// Of a program that gains nothing from compiling, as little as one window in this many is profiled.
    pub max_sampling_period: u64,
    /// With fewer entries into compiled code in a window, the program is taken to gain nothing.
    pub min_entries_per_window: u64,
    /// Between windows, the arrivals from one look at where the program stands to the next.
    pub slice: u64,
    /// The fewest arrivals between two surveys for outer loops, for each place that a survey visits.
    pub arrivals_per_surveyed_place: u64,
    /// About the most surveys while the time outside machine code doubles.
    pub surveys_per_doubling: u64,
    /// The laps of provisional code, and the entries into one such region, that prove it hot.
    pub provisional_laps: u64,
    pub provisional_entries: u64,
    /// An exit is not hot before it has been taken this often. A tape that grows leaves a few times too.
    pub min_exit_heat: u64,
    /// Each compile of one point doubles the wait for the next, this many times at most.
    pub max_back_off: u32,
    /// So does each time that retired places made code void, since it may soon again.
    pub max_epoch_back_off: u32,
    /// Regions that were made in vain double the fixed cost of a compile this many times at most.
    pub max_price_back_off: u32,
    /// After this many invalidations a point assumes nothing that it can do without.
    pub max_invalidations: u32,
    /// After this many for values that had looked steady, it assumes no value.
    pub max_value_invalidations: u32,
    /// The most places in a loop that is compiled whole. Cranelift slows down on larger functions.
    pub max_loop_places: usize,
    /// The most places in a region that is no loop.
    pub max_open_places: usize,
    /// The same when they need not have run, and most never will.
    pub max_provisional_places: usize,
    /// A region takes in no more sites once lowering has made this many values, effects and blocks.
    pub max_region_size: usize,
    /// Nor once it has passed this many facts about slots from site to site.
    pub max_facts: usize,
    /// The most slots that are copied to see later which have stayed the same.
    pub max_snapshot_slots: usize,
    /// Past either cap, the regions that ran longest ago are evicted.
    pub max_regions: usize,
    pub max_code_bytes: usize,
}

impl Tuning {
    pub fn new(config: &Config) -> Self {
        let is_eager = config.jit == Jit::Eager;
        let synchronous = is_eager || config.threshold.is_some();
        let full_prices = Prices { loop_place: 2000, open_region: 8000 };
        Self {
            threshold: match config.jit {
                Jit::Off => u64::MAX,
                Jit::Eager => 1,
                Jit::Auto => config.threshold.unwrap_or(1000).max(1),
            },
            synchronous,
            compiles_unseen: is_eager,
            prices: match synchronous {
                true => Prices { loop_place: if is_eager { 16 } else { 0 }, open_region: 0 },
                false => full_prices,
            },
            full_prices,
            arrivals_per_entry: 5,
            overhead_places: 20,
            acyclic_factor: 128,
            poll_interval: 64,
            window: 1 << 14,
            max_sampling_period: if synchronous || config.tallies { 1 } else { 32 },
            min_entries_per_window: 1 << 6,
            slice: 1 << 10,
            arrivals_per_surveyed_place: if config.threshold.is_some() && !is_eager { u64::MAX } else { 256 },
            surveys_per_doubling: 4,
            provisional_laps: 1 << 14,
            provisional_entries: 1 << 12,
            min_exit_heat: 16,
            max_back_off: 20,
            max_epoch_back_off: 7,
            max_price_back_off: 4,
            max_invalidations: 6,
            max_value_invalidations: 10,
            max_loop_places: 1600,
            max_open_places: 250,
            max_provisional_places: 24,
            max_region_size: 150_000,
            max_facts: 1 << 20,
            max_snapshot_slots: 1024,
            max_regions: 4096,
            max_code_bytes: 64 << 20,
        }
    }

    /// One window in how many is profiled, after so many in a row in which compiled code was seldom entered.
    pub fn sampling_period(&self, cold_windows: u32) -> u64 {
        (1_u64 << cold_windows.saturating_sub(1).min(u32::BITS)).min(self.max_sampling_period)
    }

    /// How long a point that has been compiled `compiles` times waits for the next.
    pub fn back_off(&self, compiles: u32) -> u64 {
        self.threshold.saturating_mul(1 << compiles.min(self.max_back_off))
    }

    /// How often an exit is taken until it is hot, in the code of a point's compile with this number.
    pub fn exit_threshold(&self, compiles: u32) -> u64 {
        self.back_off(compiles - 1).max(self.min_exit_heat << compiles.min(self.max_back_off))
    }
}
