//! The functions that Cranelift calls where the processor has no instruction for rounding.

use std::borrow::Cow;

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir::{ExternalName, LibCall};
use cranelift_codegen::{CompiledCode, FinalizedRelocTarget};

/// The code, with the address of each such function filled in.
pub fn link(compiled: &CompiledCode) -> Result<Cow<'_, [u8]>, String> {
    let mut code = Cow::from(compiled.code_buffer());
    for relocation in compiled.buffer.relocs() {
        let routine = match (&relocation.target, relocation.kind, relocation.addend) {
            (FinalizedRelocTarget::ExternalName(ExternalName::LibCall(name)), Reloc::Abs8, 0) => routine(*name),
            _ => None,
        };
        let address = (routine.ok_or_else(|| format!("{relocation:?} cannot be linked"))? as usize).to_ne_bytes();
        code.to_mut()[relocation.offset as usize..][..address.len()].copy_from_slice(&address);
    }
    Ok(code)
}

fn routine(name: LibCall) -> Option<extern "C" fn(f64) -> f64> {
    extern "C" fn floor(number: f64) -> f64 {
        number.floor()
    }
    extern "C" fn ceil(number: f64) -> f64 {
        number.ceil()
    }
    extern "C" fn trunc(number: f64) -> f64 {
        number.trunc()
    }
    match name {
        LibCall::FloorF64 => Some(floor),
        LibCall::CeilF64 => Some(ceil),
        LibCall::TruncF64 => Some(trunc),
        _ => None,
    }
}
