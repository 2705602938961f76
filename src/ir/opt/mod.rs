//! The optimiser: one file a pass.

mod checks;
mod closed_form;
mod counted;
mod coverage;
mod dead_code;
mod exits;
mod forward;
mod guards;
mod if_conversion;
mod implied;
mod layout;
mod params;
mod polls;
mod ranges;
mod recurrences;
mod scans;
mod simplify_cfg;
#[cfg(test)]
mod tests;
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    SimplifyCfg,
    ForwardLoads,
    Params,
    DeadCode,
    Checks,
    Guards,
    Ranges,
    ClosedForm,
    Scans,
    Unroll,
    IfConversion,
    Uint31Ranges,
    Polls,
    Recurrences,
    DelayStores,
    Implied,
    Exits,
    Layout,
}

/// Called after each pass. The optimiser gives up unless it says to go on.
pub type Observer<'a> = &'a mut dyn FnMut(Pass, &Function) -> bool;

pub fn optimise(function: &mut Function, caution: &Caution, observer: Observer) -> Option<()> {
    use Pass::*;
    let mut passes = Passes { cfg: Cfg::of(function), function, caution, observer };
    passes.run(&[SimplifyCfg, ForwardLoads, Params, SimplifyCfg, DeadCode])?;
    for _ in 0..MAX_ROUNDS {
        passes.run(&[Checks, ForwardLoads, Params, SimplifyCfg, DeadCode])?;
        passes.run(&[Ranges, Checks, Guards, SimplifyCfg])?;
        if !passes.run(&[ClosedForm, Scans, Unroll, IfConversion])? {
            break;
        }
        passes.run(&[SimplifyCfg, Params, SimplifyCfg, DeadCode])?;
    }
    passes.run(&[Uint31Ranges, SimplifyCfg, Polls, Recurrences, DelayStores, Params, SimplifyCfg, DeadCode])?;
    passes.run(&[Implied, Exits, DeadCode, Layout]).map(drop)
}

impl Pass {
    /// Keeps `cfg` up to date, and says whether a loop or a branch has been done away with.
    fn run(self, function: &mut Function, cfg: &mut Cfg, caution: &Caution) -> bool {
        let mut has_reshaped = false;
        match self {
            Self::SimplifyCfg => simplify_cfg::simplify_cfg(function, cfg),
            Self::ForwardLoads => forward::forward_loads(function, cfg),
            Self::Params => params::remove_constant_params(function, cfg),
            Self::DeadCode => dead_code::remove_dead_code(function, cfg),
            Self::Checks => checks::merge_checks(function, cfg, caution),
            Self::Guards => has_reshaped = guards::remove_guards(function, cfg, caution),
            Self::Ranges => ranges::prove_ranges(function, cfg),
            Self::ClosedForm => has_reshaped = closed_form::solve_loops(function, cfg, caution),
            Self::Scans => has_reshaped = scans::find_scans(function, cfg),
            Self::Unroll => has_reshaped = unroll::unroll_loops(function, cfg),
            Self::IfConversion => has_reshaped = if_conversion::convert_branches(function, cfg),
            Self::Uint31Ranges => ranges::prove_from_uint31(function, cfg),
            Self::Polls => polls::insert_polls(function, cfg),
            Self::Recurrences => recurrences::carry_recurrences(function, cfg, caution),
            Self::DelayStores => forward::delay_stores(function, cfg),
            Self::Implied => implied::imply_checks(function, cfg, caution),
            Self::Exits => exits::share_exits(function, cfg),
            Self::Layout => layout::order_arms(function, cfg),
        }
        if has_reshaped {
            *cfg = Cfg::of(function);
        }
        if cfg!(debug_assertions)
            && let Err(broken) = function.verify()
        {
            panic!("after the pass {self:?}, {broken}\n{function}");
        }
        has_reshaped
    }
}

struct Passes<'a> {
    function: &'a mut Function,
    cfg: Cfg,
    caution: &'a Caution,
    observer: Observer<'a>,
}

impl Passes<'_> {
    /// Says whether one of them has done away with a loop or a branch.
    fn run(&mut self, passes: &[Pass]) -> Option<bool> {
        let mut has_reshaped = false;
        for &pass in passes {
            has_reshaped |= pass.run(self.function, &mut self.cfg, self.caution);
            (self.observer)(pass, self.function).then_some(())?;
        }
        Some(has_reshaped)
    }
}
