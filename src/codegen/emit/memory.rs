//! Addresses of cells, and of the context's fields.

use std::mem::offset_of;

use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, types};

use super::{Emitter, clif_type};
use crate::codegen::Context;
use crate::ir::{AreaShape, Cell, Home, Type, Value};
use crate::runtime::RawView;

// A slot's byte or word is taken to lie at the slot's own address.
const _: () = assert!(cfg!(all(target_endian = "little", target_pointer_width = "64")));

impl Emitter<'_> {
    pub(super) fn load(&mut self, cell: Cell, ty: Type) -> clif::Value {
        let (address, offset) = self.address(cell);
        self.builder.ins().load(clif_type(ty), MemFlagsData::trusted(), address, offset)
    }

    pub(super) fn store(&mut self, cell: Cell, value: Value) {
        let value = self.value(value);
        let (address, offset) = self.address(cell);
        self.builder.ins().store(MemFlagsData::trusted(), value, address, offset);
    }

    pub(super) fn context_field(&mut self, offset: usize) -> clif::Value {
        self.builder.ins().load(types::I64, MemFlagsData::trusted(), self.context, offset as i32)
    }

    /// The field at `offset` in the area's view.
    pub(super) fn view_field(&mut self, area: AreaShape, offset: usize) -> clif::Value {
        self.context_field(offset_of!(Context, areas) + usize::from(area.number) * size_of::<RawView>() + offset)
    }

    /// Emits code that finds the context, and all addresses in it, anew.
    pub(super) fn with_saved_context<T>(&mut self, emit: impl FnOnce(&mut Self) -> T) -> T {
        let reloaded = self.builder.ins().stack_load(types::I64, types::I64, self.saved, Self::SAVED_CONTEXT);
        let kept = (std::mem::replace(&mut self.context, reloaded), std::mem::take(&mut self.origins));
        let emitted = emit(self);
        (self.context, self.origins) = kept;
        emitted
    }

    /// Loads the addresses of these cells' homes once, for all that follows.
    pub(super) fn keep_origins(&mut self, cells: impl Iterator<Item = Cell>) {
        for cell in cells {
            let origin = self.origin(cell.home);
            self.origins.insert(cell.home, origin);
        }
    }

    pub(super) fn origin(&mut self, home: Home) -> clif::Value {
        match (self.origins.get(&home), home) {
            (Some(&origin), _) => origin,
            (None, Home::Fuel) => self.context,
            (None, Home::Slots) => self.context_field(offset_of!(Context, slots) + offset_of!(RawView, origin)),
            (None, Home::Area(area)) => self.view_field(area, offset_of!(RawView, origin)),
        }
    }

    pub(super) fn plus(&mut self, value: clif::Value, constant: i64) -> clif::Value {
        if constant == 0 {
            return value;
        }
        let constant = self.builder.ins().iconst(types::I64, constant);
        self.builder.ins().iadd(value, constant)
    }

    /// The address of the element `index`, which Cranelift folds into the access.
    pub(super) fn element_address(&mut self, origin: clif::Value, index: clif::Value, bytes: usize) -> clif::Value {
        let scaled = if bytes == 1 { index } else { self.shift_left(index, bytes.ilog2()) };
        self.builder.ins().iadd(origin, scaled)
    }

    fn address(&mut self, cell: Cell) -> (clif::Value, i32) {
        let mut address = self.origin(cell.home);
        let bytes = match cell.home {
            Home::Fuel => return (address, offset_of!(Context, fuel) as i32),
            Home::Slots => size_of::<u64>(),
            Home::Area(area) => area.element.bytes(),
        };
        if let Home::Area(area) = cell.home
            && self.linkage.unproved.contains(&cell)
        {
            let (base, len) = (self.value(cell.base), self.view_field(area, offset_of!(RawView, len)));
            let (index, last) = (self.plus(base, cell.offset), self.plus(len, -1));
            let clamped = self.builder.ins().umin(index, last);
            return (self.element_address(address, clamped, bytes), 0);
        }
        if cell.base != Value::ZERO {
            let base = self.value(cell.base);
            address = self.element_address(address, base, bytes);
        }
        let offset = cell.offset.wrapping_mul(bytes as i64);
        i32::try_from(offset).map_or_else(|_| (self.plus(address, offset), 0), |offset| (address, offset))
    }
}
