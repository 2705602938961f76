//! Runs compiled code, and takes its calls back into Rust.
//!
//! Compiled code touches only this context, the alarm, the buffers of input and output, and the memory
//! that the views describe. That is sound because:
//!
//! - the views are taken from one mutable borrow of the machine, which lasts for the whole [`Visit`],
//!   and are checked against each code's requirements first;
//! - `ir::audit` has found every access to an area checked, and of the right width;
//! - a helper that gets the machine shared cannot move its data, which `Exposed` promises. After one that gets it
//!   mutably the views are taken again, and the code leaves at once unless every area still covers what it did.

use std::any::Any;
use std::marker::PhantomData;
use std::panic::{self, AssertUnwindSafe};
use std::ptr;

use super::code::Code;
use crate::runtime::{Env, Exposed, Exposure, MAX_AREAS, RawHelper, RawView, Routine, Stop};

/// What compiled code gets a pointer to. One serves any number of runs.
#[repr(C)]
pub struct Context {
    pub(super) slots: RawView,
    pub(super) fuel: u64,
    /// Not 0 when the last helper failed.
    pub(super) failed: u64,
    /// The result of a helper that was called through the trampoline.
    pub(super) returned: u64,
    /// The laps that are left to code that counts them.
    pub(super) laps: u64,
    pub(super) areas: [RawView; MAX_AREAS],
    machine: *mut (),
    pub(super) env: *mut (),
    area_count: usize,
    lap_budget: u64,
    stop: Option<Stop>,
    /// What a helper panicked with. It cannot unwind through compiled code, so it goes on once that has left.
    panic: Option<Box<dyn Any + Send>>,
}

/// How compiled code was left.
pub struct Returned {
    /// An index into [`Code::exits`].
    pub exit: usize,
    /// What a helper failed with.
    pub stop: Option<Stop>,
}

impl Context {
    /// Code that counts its laps leaves each time that it has run `lap_budget` of them.
    pub fn new(lap_budget: u64) -> Box<Self> {
        Box::new(Self {
            slots: RawView::default(),
            fuel: 0,
            failed: 0,
            returned: 0,
            areas: [RawView::default(); MAX_AREAS],
            machine: ptr::null_mut(),
            env: ptr::null_mut(),
            area_count: 0,
            laps: lap_budget,
            lap_budget,
            stop: None,
            panic: None,
        })
    }

    #[inline]
    pub fn visit<'a, M: Exposed>(&'a mut self, machine: &'a mut M, env: &'a mut Env) -> Visit<'a, M> {
        let machine = ptr::from_mut(machine);
        // SAFETY: the pointer was just made from a mutable reference.
        self.area_count = Exposure::take(unsafe { &mut *machine }, &mut self.slots, &mut self.areas).count;
        (self.machine, self.env) = (machine.cast(), ptr::from_mut(env).cast());
        Visit { context: self, borrowed: PhantomData }
    }

    #[inline(never)]
    fn retake_views(&mut self, machine: &mut impl Exposed) {
        let taken = Exposure::take(machine, &mut self.slots, &mut self.areas);
        if taken.count < std::mem::replace(&mut self.area_count, taken.count) || !taken.covers_old {
            self.fail(Stop::fault("internal error: a helper shrank the machine's data"));
        }
    }

    #[cold]
    fn fail(&mut self, stop: Stop) -> u64 {
        (self.failed, self.stop) = (1, Some(stop));
        0
    }
}

/// A machine that is lent to compiled code, which may pass it from one function to the next.
pub struct Visit<'a, M> {
    context: &'a mut Context,
    borrowed: PhantomData<&'a mut M>,
}

impl<M> Visit<'_, M> {
    /// Runs `code` until it leaves. Gives `None` if the machine's data no longer has its shape.
    #[inline]
    pub fn run(&mut self, code: &Code<M>) -> Option<Returned> {
        let context = &mut *self.context;
        if !code.requirements.are_met(&context.slots, &context.areas[..context.area_count]) {
            return None;
        }
        let env = context.env.cast::<Env>();
        // SAFETY: `env` is borrowed for this visit. `entry` is a finalised function of this signature,
        // which `code` keeps mapped. See the module's comment for why it stays within the machine's data.
        let exit = unsafe {
            let entry: unsafe extern "C" fn(*mut Context) -> u32 =
                std::mem::transmute(ptr::with_exposed_provenance::<u8>(code.mapping.entry()));
            let fuel = (*env).fuel.min(i64::MAX as u64);
            (context.fuel, context.failed) = (fuel, 0);
            let exit = entry(context);
            (*env).fuel -= fuel - context.fuel;
            exit
        };
        if let Some(payload) = context.panic.take() {
            panic::resume_unwind(payload);
        }
        if context.laps == 0 {
            context.laps = context.lap_budget;
        }
        Some(Returned { exit: exit as usize, stop: context.stop.take() })
    }

    #[inline]
    pub fn slots(&self) -> &[u64] {
        let RawView { origin, len, .. } = self.context.slots;
        // SAFETY: the view is of the borrowed machine's slots, and no code runs while `self` is shared.
        if len == 0 { &[] } else { unsafe { std::slice::from_raw_parts(ptr::with_exposed_provenance(origin), len) } }
    }
}

/// The one function that compiled code calls.
///
/// # Safety
///
/// `context` must be inside [`Visit::run`] for the machine `M`, and `helper` must be one of `M`'s.
pub(super) unsafe extern "C" fn call_helper<M: Exposed>(
    context: *mut Context,
    helper: *const RawHelper<M>,
    first: u64,
    second: u64,
    third: u64,
) -> u64 {
    // SAFETY: `visit` has set these from references that outlive the call, and does not use those
    // meanwhile. The compiler has checked the helper's type.
    let (context, helper, env) = unsafe { (&mut *context, &*helper, &mut *(*context).env.cast::<Env>()) };
    let (machine, arguments) = (context.machine.cast::<M>(), [first, second, third]);
    // Each arm takes its result apart at once: moving it whole would stall on the helper's stores.
    let call = || match helper.routine {
        Routine::Repeatable(routine) | Routine::Effectful(routine) => {
            // SAFETY: as above, and the code that writes to the machine is waiting for this call.
            routine(unsafe { &*machine }, env, arguments).unwrap_or_else(|stop| context.fail(stop))
        }
        Routine::Mutating(routine) => {
            // SAFETY: as above. The code reads every address afresh after a mutating helper.
            let machine = unsafe { &mut *machine };
            let value = routine(machine, env, arguments).unwrap_or_else(|stop| context.fail(stop));
            context.retake_views(machine);
            value
        }
    };
    panic::catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|payload| {
        context.panic = Some(payload);
        context.fail(Stop::Declined)
    })
}
