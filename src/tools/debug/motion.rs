//! The ways of moving through a run.

use super::loop_exit::{LoopExit, Verdict};
use super::stepper::{Pause, Poll};
use super::stops::{StopMonitor, Stops};
use super::timeline::{RunState, Timeline};
use crate::lang::View;
use crate::source::Source;

/// A search backward looks at so many steps first, and then at that many times more in each round. Every
/// round runs from the start, but at full speed up to the steps that it looks at.
const FIRST_WINDOW: u64 = 10_000;
const WINDOW_GROWTH: u64 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    ToStep(u64),
    /// To the next breakpoint or change, or the end.
    Forward,
    /// To the last breakpoint or change, or the start.
    Backward,
    OutOfLoop,
}

/// How a motion has ended.
#[derive(Default)]
pub struct Landing {
    pub notice: String,
    /// The state one step earlier, if that is known.
    pub before: Option<View>,
}

pub struct Navigator<'a> {
    pub timeline: &'a mut Timeline,
    pub stops: &'a Stops,
    pub source: &'a Source,
    pub poll: Poll<'a>,
}

impl Navigator<'_> {
    pub fn perform(&mut self, motion: Motion) -> Landing {
        match motion {
            Motion::ToStep(step) => self.go_to(step, ""),
            Motion::Forward => self.forward(u64::MAX),
            Motion::Backward => self.backward().unwrap_or_default(),
            Motion::OutOfLoop => self.out_of_loop(),
        }
    }

    /// One step that heeds breakpoints and watches.
    pub fn play_a_step(&mut self) -> Landing {
        let before = self.timeline.session.view();
        Landing { before: Some(before), ..self.forward(self.timeline.steps + 1) }
    }

    /// The last step is made by itself, to see what it changes.
    fn go_to(&mut self, step: u64, notice: &str) -> Landing {
        if self.timeline.go_to(step.saturating_sub(1), self.poll) != Some(Pause::Arrived) {
            return Landing::default();
        }
        let before = self.timeline.session.view();
        self.timeline.go_to(step, self.poll);
        Landing { notice: notice.into(), before: Some(before).filter(|_| self.timeline.steps == step) }
    }

    fn forward(&mut self, until: u64) -> Landing {
        let mut monitor = StopMonitor::new(self.stops, self.source, &*self.timeline.session, self.timeline.steps, true);
        self.timeline.run(until, &mut monitor, self.poll);
        monitor.last_hit.map(|hit| Landing { notice: hit.notice, before: hit.before }).unwrap_or_default()
    }

    /// Gives nothing if it is interrupted.
    fn backward(&mut self) -> Option<Landing> {
        let has_stops = !self.stops.breakpoints.is_empty() || !self.stops.watches.is_empty();
        let (mut last, mut window) = (if has_stops { self.timeline.steps.saturating_sub(1) } else { 0 }, FIRST_WINDOW);
        while last > 0 {
            let first = last.saturating_sub(window);
            self.timeline.go_to(first, self.poll).filter(|pause| *pause == Pause::Arrived)?;
            let mut monitor = StopMonitor::new(self.stops, self.source, &*self.timeline.session, first, false);
            self.timeline.run(last, &mut monitor, self.poll).filter(|pause| *pause == Pause::Arrived)?;
            if let Some(hit) = monitor.last_hit {
                return Some(self.go_to(hit.step, &hit.notice));
            }
            (last, window) = (first, window.saturating_mul(WINDOW_GROWTH));
        }
        Some(self.go_to(0, "the start"))
    }

    fn out_of_loop(&mut self) -> Landing {
        let mut exit = LoopExit::new(self.timeline.session.location().span.start, self.timeline.steps);
        let was_ready = self.timeline.run_state == RunState::Ready;
        self.timeline.run(u64::MAX, &mut exit, self.poll);
        if was_ready && matches!(self.timeline.run_state, RunState::Ended(_)) {
            exit.note_end(self.timeline.steps);
        }
        match exit.verdict {
            Some(Verdict::Left(step)) => self.go_to(step, "out of the loop"),
            Some(Verdict::NoLoop(step)) => self.go_to(step, "the run does not come back here"),
            None => Landing::default(),
        }
    }
}
