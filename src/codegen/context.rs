//! Runs compiled code, and takes its calls back into Rust.
//!
//! Compiled code touches only this context, the alarm, and the memory that the views describe. That
//! is sound because:
//!
//! - the views are taken from one mutable borrow of the machine, which lasts for the whole run, and
//!   are checked against the code's [`Requirements`] first;
//! - the IR builder puts a check before every access to an area, and the passes keep it so;
//! - a helper that gets the machine shared cannot move its data. After one that gets it mutably the
//!   views are taken again, and the code leaves at once unless every area still covers what it did.

use std::ptr;

use smallvec::SmallVec;

use super::code::{Code, Requirements};
use crate::runtime::{Env, Exposed, Exposure, Helper, MAX_AREAS, RawView, Routine, Stop};

/// What compiled code gets a pointer to. One serves any number of runs.
#[repr(C)]
pub struct Context {
    pub(super) slots: RawView,
    pub(super) fuel: u64,
    /// Not 0 when the last helper failed.
    pub(super) failed: u64,
    pub(super) areas: [RawView; MAX_AREAS],
    machine: *mut (),
    env: *mut (),
    requirements: *const Requirements,
    stop: Option<Stop>,
}

/// How compiled code was left.
pub struct Departure {
    /// An index into [`Code::exits`].
    pub exit: usize,
    /// What a helper failed with.
    pub stop: Option<Stop>,
}

impl Context {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            slots: RawView::default(),
            fuel: 0,
            failed: 0,
            areas: [RawView::default(); MAX_AREAS],
            machine: ptr::null_mut(),
            env: ptr::null_mut(),
            requirements: ptr::null(),
            stop: None,
        })
    }

    /// Runs `code` until it leaves. Gives `None` if the machine's data no longer has its shape.
    #[inline]
    pub fn run<M: Exposed>(&mut self, code: &Code<M>, machine: &mut M, env: &mut Env) -> Option<Departure> {
        let machine = ptr::from_mut(machine);
        // SAFETY: the pointer was just made from a mutable reference.
        if !self.take_views(unsafe { &mut *machine }, &code.requirements) {
            return None;
        }
        let fuel = env.fuel.min(i64::MAX as u64);
        (self.fuel, self.failed) = (fuel, 0);
        (self.machine, self.env, self.requirements) = (machine.cast(), ptr::from_mut(env).cast(), &code.requirements);
        // SAFETY: `entry` is a finalised function of this signature, which `code` keeps mapped. See the
        // module's comment for why it stays within the machine's data.
        let exit = unsafe {
            let entry: unsafe extern "C" fn(*mut Self) -> u32 =
                std::mem::transmute(ptr::with_exposed_provenance::<u8>(code.mapping.entry));
            entry(self)
        };
        env.fuel -= fuel - self.fuel;
        Some(Departure { exit: exit as usize, stop: self.stop.take() })
    }

    #[inline]
    fn take_views(&mut self, machine: &mut impl Exposed, requirements: &Requirements) -> bool {
        let count = Exposure::take(machine, &mut self.slots, &mut self.areas);
        requirements.are_met(&self.slots, &self.areas[..count])
    }

    fn retake_views(&mut self, machine: &mut impl Exposed, requirements: &Requirements) -> bool {
        let numbers = || requirements.areas.iter().map(|area| usize::from(area.number));
        let before: SmallVec<[RawView; 4]> = numbers().map(|number| self.areas[number]).collect();
        let covers = |new: &RawView, old: &RawView| {
            new.first <= old.first && old.first.abs_diff(new.first) as usize + old.len <= new.len
        };
        self.take_views(machine, requirements)
            && numbers().zip(&before).all(|(number, old)| covers(&self.areas[number], old))
    }
}

/// The one function that compiled code calls.
///
/// # Safety
///
/// `context` must be inside [`Context::run`] for the machine `M`, and `helper` must be one of `M`'s.
pub(super) unsafe extern "C" fn call_helper<M: Exposed>(
    context: *mut Context,
    helper: *const Helper<M>,
    first: u64,
    second: u64,
    third: u64,
) -> u64 {
    // SAFETY: `run` has set these from references that outlive the call, and does not use those
    // meanwhile. The compiler has checked the helper's type.
    let (context, helper, env) = unsafe { (&mut *context, &*helper, &mut *(*context).env.cast::<Env>()) };
    let (machine, arguments) = (context.machine.cast::<M>(), [first, second, third]);
    let result = match helper.routine {
        // SAFETY: as above, and the code that writes to the machine is waiting for this call.
        Routine::Repeatable(routine) | Routine::Effectful(routine) => routine(unsafe { &*machine }, env, arguments),
        Routine::Mutating(routine) => {
            // SAFETY: as above. The code reads every address afresh after a mutating helper.
            let (machine, requirements) = unsafe { (&mut *machine, &*context.requirements) };
            let result = routine(machine, env, arguments);
            let is_intact = context.retake_views(machine, requirements);
            result.and_then(|value| {
                is_intact
                    .then_some(value)
                    .ok_or_else(|| Stop::fault("internal error: a helper shrank the machine's data"))
            })
        }
    };
    result.unwrap_or_else(|stop| {
        (context.failed, context.stop) = (1, Some(stop));
        0
    })
}
