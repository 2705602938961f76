//! The optimiser: one file a pass.

mod checks;
mod closed_form;
mod counted;
mod coverage;
mod dead_code;
mod forward;
mod guards;
mod implied;
mod layout;
mod params;
mod polls;
mod ranges;
mod scans;
mod selects;
#[cfg(test)]
mod tests;
mod tidy;
mod unroll;

use super::{Cfg, Function, Space};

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

    pub fn moves_guards(&self) -> bool {
        !self.everywhere && !self.about_guards
    }
}

/// Gives up between two passes if the result is no longer wanted.
pub fn optimise(function: &mut Function, caution: &Caution, is_wanted: &dyn Fn() -> bool) -> Option<()> {
    let mut passes = Passes { cfg: Cfg::of(function), function, caution };
    passes.tidy();
    passes.keep_cells_in_values();
    for _ in 0..MAX_ROUNDS {
        is_wanted().then_some(())?;
        passes.merge_checks();
        passes.keep_cells_in_values();
        passes.run("ranges", ranges::prove_ranges);
        passes.remove_tests();
        let simplified = passes
            .reshape("closed form", |function, cfg| closed_form::solve_loops(function, cfg, caution))
            | passes.reshape("scans", scans::find_scans)
            | passes.reshape("unroll", unroll::unroll_loops)
            | passes.reshape("selects", selects::convert_branches);
        if !simplified {
            break;
        }
        passes.tidy();
        passes.clean_up();
    }
    passes.run("naturals", ranges::prove_from_naturals);
    passes.tidy();
    passes.run("polls", polls::insert_polls);
    passes.run("delay stores", forward::delay_stores);
    passes.clean_up();
    passes.run("implied checks", |function, cfg| implied::imply_checks(function, cfg, caution));
    passes.run("dead code", dead_code::remove_dead_code);
    passes.run("layout", layout::order_arms);
    is_wanted().then_some(())
}

struct Passes<'a> {
    function: &'a mut Function,
    cfg: Cfg,
    caution: &'a Caution,
}

impl Passes<'_> {
    fn keep_cells_in_values(&mut self) {
        self.run("forward loads", forward::forward_loads);
        self.clean_up();
    }

    fn merge_checks(&mut self) {
        let caution = self.caution;
        self.run("checks", |function, cfg| checks::merge_checks(function, cfg, caution));
    }

    fn remove_tests(&mut self) {
        let caution = self.caution;
        self.merge_checks();
        self.reshape("guards", |function, cfg| guards::remove_guards(function, cfg, caution));
        self.tidy();
    }

    fn clean_up(&mut self) {
        self.run("params", params::remove_constant_params);
        self.tidy();
        self.run("dead code", dead_code::remove_dead_code);
    }

    fn tidy(&mut self) {
        tidy::tidy(self.function, &mut self.cfg);
        self.verify("tidy");
    }

    /// Runs a pass that changes no edge.
    fn run(&mut self, name: &'static str, pass: impl FnOnce(&mut Function, &Cfg)) {
        pass(self.function, &self.cfg);
        self.verify(name);
    }

    /// Runs a pass that says whether it has changed an edge.
    fn reshape(&mut self, name: &'static str, pass: impl FnOnce(&mut Function, &Cfg) -> bool) -> bool {
        let has_changed = pass(self.function, &self.cfg);
        if has_changed {
            self.cfg = Cfg::of(self.function);
        }
        self.verify(name);
        has_changed
    }

    fn verify(&self, pass: &str) {
        if cfg!(debug_assertions)
            && let Err(broken) = self.function.verify()
        {
            panic!("after the pass `{pass}`, {broken}\n{}", self.function);
        }
    }
}
