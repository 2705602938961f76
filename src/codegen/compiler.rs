//! Drives Cranelift.

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use super::Extents;
use super::code::{Code, Mapping, Requirements};
use super::context::call_helper;
use super::emit::{self, Linkage};
use crate::ir::Function;
use crate::runtime::{Alarm, Exposed};

/// A stage of compilation that can be shown as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    Ir,
    Clif,
    Asm,
}

/// Keeps Cranelift's buffers from one function to the next.
pub struct Compiler {
    isa: OwnedTargetIsa,
    context: cranelift_codegen::Context,
    builder_context: FunctionBuilderContext,
}

impl Compiler {
    pub fn new() -> Result<Self, String> {
        let mut flags = settings::builder();
        // The function arrives optimised and scheduled. Cranelift's own optimiser would sink
        // arithmetic into every exit, which takes quadratic time and gains nothing.
        let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
        for (name, value) in [("opt_level", "none"), ("enable_verifier", verifies), ("unwind_info", "false")] {
            flags.set(name, value).map_err(|error| error.to_string())?;
        }
        let isa =
            cranelift_native::builder()?.finish(settings::Flags::new(flags)).map_err(|error| error.to_string())?;
        Ok(Self { isa, context: cranelift_codegen::Context::new(), builder_context: FunctionBuilderContext::new() })
    }

    /// Compiles an optimised function for the machine `M`, and shows it as `listing` asks.
    pub fn compile<M: Exposed + 'static>(
        &mut self,
        function: &Function,
        extents: &Extents,
        alarm: &Alarm,
        listing: Option<Listing>,
    ) -> Result<(Code<M>, Option<String>), String> {
        let requirements = Requirements::of::<M>(function, extents)?;
        let linkage =
            Linkage { extents, call_helper: call_helper::<M> as *const () as usize, alarm: alarm.address() as usize };
        self.context.clear();
        let exits = emit::emit(function, linkage, &*self.isa, &mut self.context.func, &mut self.builder_context);
        let clif = (listing == Some(Listing::Clif)).then(|| self.context.func.display().to_string());
        self.context.set_disasm(listing == Some(Listing::Asm));
        let mapping = self.map()?;
        let text = match listing {
            Some(Listing::Ir) => Some(function.to_string()),
            _ => clif.or_else(|| self.context.compiled_code()?.vcode.clone()),
        };
        Ok((Code::new(mapping, exits, requirements, alarm.clone()), text))
    }

    /// One module for each function, since that is the only way to free one. Its memory is written
    /// first and made executable afterwards, never both.
    fn map(&mut self) -> Result<Mapping, String> {
        let mut mapping = Mapping::new(JITModule::new(JITBuilder::with_isa(self.isa.clone(), default_libcall_names())));
        let module = mapping.module();
        let id = module.declare_anonymous_function(&self.context.func.signature).map_err(|error| error.to_string())?;
        module.define_function(id, &mut self.context).map_err(|error| error.to_string())?;
        module.finalize_definitions().map_err(|error| error.to_string())?;
        mapping.entry = module.get_finalized_function(id).expose_provenance();
        mapping.bytes = self.context.compiled_code().map_or(0, |code| code.code_buffer().len());
        Ok(mapping)
    }
}
