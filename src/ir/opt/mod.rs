//! The optimiser: one file a pass.

mod checks;
mod closed_form;
mod counted;
mod coverage;
mod dead_code;
mod forward;
mod guards;
mod layout;
mod params;
mod polls;
mod ranges;
mod scans;
mod selects;
#[cfg(test)]
mod tests;
mod tidy;

use super::{Function, Space};

/// Each round can solve one more level of a loop nest.
const MAX_ROUNDS: usize = 6;

/// Which speculations have gone wrong for a region before, and are not to be made again.
#[derive(Clone, Debug, Default)]
pub struct Caution {
    /// No check or guard moves at all.
    pub everywhere: bool,
    pub about_guards: bool,
    pub about_spaces: Vec<Space>,
}

impl Caution {
    pub fn covers(&self, space: Space) -> bool {
        self.everywhere || self.about_spaces.contains(&space)
    }
}

pub fn optimise(function: &mut Function, caution: &Caution) {
    run(function, "tidy", tidy::tidy);
    keep_cells_in_values(function);
    for _ in 0..MAX_ROUNDS {
        remove_tests(function, caution);
        keep_cells_in_values(function);
        run(function, "ranges", ranges::prove_ranges);
        remove_tests(function, caution);
        let simplified = run(function, "closed form", |function| closed_form::solve_loops(function, caution))
            | run(function, "scans", scans::find_scans)
            | run(function, "selects", selects::convert_branches);
        if !simplified {
            break;
        }
        keep_cells_in_values(function);
    }
    run(function, "polls", polls::insert_polls);
    run(function, "delay stores", forward::delay_stores);
    clean_up(function);
    run(function, "layout", layout::order_arms);
}

fn keep_cells_in_values(function: &mut Function) {
    run(function, "forward loads", forward::forward_loads);
    clean_up(function);
}

fn remove_tests(function: &mut Function, caution: &Caution) {
    run(function, "checks", |function| checks::merge_checks(function, caution));
    run(function, "guards", |function| guards::remove_guards(function, caution));
    run(function, "tidy", tidy::tidy);
}

fn clean_up(function: &mut Function) {
    run(function, "params", params::remove_constant_params);
    run(function, "tidy", tidy::tidy);
    run(function, "dead code", dead_code::remove_dead_code);
}

fn run<T>(function: &mut Function, name: &str, pass: impl FnOnce(&mut Function) -> T) -> T {
    let result = pass(function);
    if cfg!(debug_assertions)
        && let Err(broken) = function.verify()
    {
        panic!("after the pass `{name}`, {broken}\n{function}");
    }
    result
}
