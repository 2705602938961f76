//! Drives Cranelift.

use std::marker::PhantomData;
use std::sync::Arc;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::FunctionBuilderContext;

use super::code::{Code, Requirements};
use super::context::call_helper;
use super::emit::{self, Linkage};
use super::executable::{Arena, Mapping};
use super::listing::{self, Line, Listing};
use super::{Extents, libcalls, trampoline};
use crate::ir::{Cfg, Function, audit};
use crate::runtime::{Alarm, Exposed};

/// Compiles for the machine `M`, and keeps Cranelift's buffers from one function to the next.
pub struct Compiler<M> {
    isa: OwnedTargetIsa,
    context: cranelift_codegen::Context,
    builder_context: FunctionBuilderContext,
    arena: Arena,
    /// Made when it is first needed.
    trampoline: Option<Arc<Mapping>>,
    machine: PhantomData<fn(M)>,
}

impl<M: Exposed + 'static> Compiler<M> {
    pub fn new() -> Result<Self, String> {
        let mut flags = settings::builder();
        for (name, value) in [
            // The function arrives optimised and scheduled. Cranelift's own optimiser would sink
            // arithmetic into every exit, which takes quadratic time and gains nothing.
            ("opt_level", "none"),
            ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
            ("unwind_info", "false"),
            // A frame may be larger than the page that guards the end of the stack.
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
        ] {
            flags.set(name, value).map_err(|error| error.to_string())?;
        }
        Ok(Self {
            isa: cranelift_native::builder()?.finish(settings::Flags::new(flags)).map_err(|error| error.to_string())?,
            context: cranelift_codegen::Context::new(),
            builder_context: FunctionBuilderContext::new(),
            arena: Arena::default(),
            trampoline: None,
            machine: PhantomData,
        })
    }

    /// Compiles an optimised function, and shows it as `listing` asks.
    pub fn compile(
        &mut self,
        function: &Function,
        extents: &Extents,
        alarm: &Alarm,
        listing: Option<Listing>,
    ) -> Result<(Code<M>, Option<Vec<Line>>), String> {
        let cfg = Cfg::of(function);
        let unproved = audit(function, &cfg).map_err(|why| format!("a region is not safe to run: {why}"))?;
        let requirements = Requirements::of::<M>(function, extents)?;
        let call_helper = call_helper::<M> as *const () as usize;
        if self.trampoline.is_none() && function.uses_streams() {
            self.context.clear();
            trampoline::emit(&mut self.context.func, call_helper, self.isa.default_call_conv());
            self.trampoline = Some(Arc::new(self.map()?));
        }
        let trampoline = self.trampoline.as_ref().map_or(0, |trampoline| trampoline.entry());
        let linkage = Linkage {
            extents,
            unproved: &unproved,
            call_helper,
            trampoline,
            alarm: alarm.address() as usize,
            marks_sites: listing.is_some(),
        };
        self.context.clear();
        let exits = emit::emit(function, &cfg, linkage, &*self.isa, &mut self.context.func, &mut self.builder_context);
        let clif = (listing == Some(Listing::Clif)).then(|| self.context.func.display().to_string());
        self.context.set_disasm(listing == Some(Listing::Asm));
        let mapping = self.map()?;
        let text = match listing {
            Some(Listing::Ir) => Some(listing::of_ir(function)),
            _ => clif
                .or_else(|| self.context.compiled_code()?.vcode.clone())
                .map(|text| listing::of_cranelift(function, &text)),
        };
        Ok((Code::new(mapping, exits, requirements, alarm.clone(), self.trampoline.clone()), text))
    }

    /// Turns the function in `context` into executable code.
    fn map(&mut self) -> Result<Mapping, String> {
        let compiled =
            self.context.compile(&*self.isa, &mut ControlPlane::default()).map_err(|error| error.inner.to_string())?;
        self.arena.install(&libcalls::link(compiled)?).map_err(|error| error.to_string())
    }
}
