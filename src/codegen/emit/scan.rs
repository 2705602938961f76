//! The search for a zero cell. It makes no bounds checks: the tape's fence stops it.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, types};

use super::{Emitter, clif_type};
use crate::ir::{Cell, Type};

/// The cells that one lap tests, one by one.
const PROBES: i64 = 4;

const PROBES_BEFORE_VECTORS: i64 = 8;

const VECTOR_BYTES: i64 = 16;

/// The longest stride at which a vector holds enough cells to beat single probes.
const MAX_VECTOR_STRIDE: i64 = 4;

#[derive(Clone, Copy)]
struct Search {
    origin: clif::Value,
    element: Type,
    stride: i64,
    /// Takes the index of the zero.
    found: clif::Block,
}

impl Emitter<'_> {
    pub(super) fn scan(&mut self, start: Cell, stride: i64) -> clif::Value {
        let element = start.area().expect("a scan is over a tape").element;
        let base = self.value(start.base);
        let [lap, found] = [(); 2].map(|()| self.builder.create_block());
        let [index, result] = [lap, found].map(|block| self.builder.append_block_param(block, types::I64));
        let search = Search { origin: self.origin(start.home), element, stride, found };
        let uses_vectors = element == Type::I8 && stride.abs() <= MAX_VECTOR_STRIDE;
        // Most scans are short, and a vector load stalls on bytes that were just stored.
        let first = self.probe(search, base, start.offset, if uses_vectors { PROBES_BEFORE_VECTORS } else { 0 });
        self.builder.ins().jump(lap, &[first.into()]);
        self.builder.switch_to_block(lap);
        let next = if uses_vectors { self.probe_vector(search, index) } else { self.probe(search, index, 0, PROBES) };
        self.builder.ins().jump(lap, &[next.into()]);
        self.builder.switch_to_block(found);
        result
    }

    /// Tests `count` cells from `base + offset` on, and returns the index of the next.
    fn probe(&mut self, search: Search, base: clif::Value, offset: i64, count: i64) -> clif::Value {
        let (ty, bytes) = (clif_type(search.element), search.element.bytes());
        for distance in (0..count).map(|probe| offset.wrapping_add(probe * search.stride)) {
            let address = self.element_address(search.origin, base, bytes);
            let address = self.plus(address, distance.wrapping_mul(bytes as i64));
            let cell = self.builder.ins().load(ty, MemFlagsData::trusted(), address, 0);
            let [finish, go_on] = [(); 2].map(|()| self.builder.create_block());
            let is_zero = self.compare_with(IntCC::Equal, cell, 0);
            // Cranelift places the second target next, so going on takes no jump.
            self.builder.ins().brif(is_zero, finish, &[], go_on, &[]);
            self.builder.switch_to_block(finish);
            let index = self.plus(base, distance);
            self.builder.ins().jump(search.found, &[index.into()]);
            self.builder.switch_to_block(go_on);
        }
        self.plus(base, offset.wrapping_add(count * search.stride))
    }

    fn probe_vector(&mut self, search: Search, index: clif::Value) -> clif::Value {
        let (step, forward) = (search.stride.abs(), search.stride > 0);
        let lanes = (0..VECTOR_BYTES).step_by(step as usize);
        let wanted: i64 = lanes.clone().map(|lane| 1 << if forward { lane } else { VECTOR_BYTES - 1 - lane }).sum();
        let address = self.element_address(search.origin, index, 1);
        let offset = if forward { 0 } else { 1 - VECTOR_BYTES as i32 };
        let cells = self.builder.ins().load(types::I8X16, MemFlagsData::new().with_notrap(), address, offset);
        let zeros = self.builder.func.dfg.constants.insert([0; VECTOR_BYTES as usize][..].into());
        let zeros = self.builder.ins().vconst(types::I8X16, zeros);
        let are_zero = self.builder.ins().icmp(IntCC::Equal, cells, zeros);
        let bits = self.builder.ins().vhigh_bits(types::I64, are_zero);
        let wanted = self.builder.ins().iconst(types::I64, wanted);
        let hits = self.builder.ins().band(bits, wanted);
        let [finish, go_on] = [(); 2].map(|()| self.builder.create_block());
        self.builder.ins().brif(hits, finish, &[], go_on, &[]);
        self.builder.switch_to_block(finish);
        let found = if forward {
            let distance = self.builder.ins().ctz(hits);
            self.builder.ins().iadd(index, distance)
        } else {
            let above = self.builder.ins().clz(hits);
            let beyond = self.builder.ins().isub(index, above);
            self.plus(beyond, 64 - VECTOR_BYTES)
        };
        self.builder.ins().jump(search.found, &[found.into()]);
        self.builder.switch_to_block(go_on);
        self.plus(index, lanes.count() as i64 * search.stride)
    }
}
