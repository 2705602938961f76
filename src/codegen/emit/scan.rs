//! The search for a zero cell. It makes no bounds checks: the tape's fence stops it.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, types};

use super::{Emitter, clif_type};
use crate::ir::{Cell, Type};

/// The cells that one lap tests, one by one.
const PROBES: i64 = 4;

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
        let mut first = self.plus(base, start.offset);
        let [lap, found] = [(); 2].map(|()| self.builder.create_block());
        let [index, result] = [lap, found].map(|block| self.builder.append_block_param(block, types::I64));
        let search = Search { origin: self.origin(start.home), element, stride, found };
        let uses_vectors = element == Type::I8 && stride.abs() <= MAX_VECTOR_STRIDE;
        if uses_vectors {
            // Most scans are short, and a vector load stalls on bytes that were just stored.
            first = self.probe(search, first);
        }
        self.builder.ins().jump(lap, &[first.into()]);
        self.builder.switch_to_block(lap);
        let next = if uses_vectors { self.probe_vector(search, index) } else { self.probe(search, index) };
        self.builder.ins().jump(lap, &[next.into()]);
        self.builder.switch_to_block(found);
        result
    }

    /// Tests some cells from `index` on, and returns the index of the next.
    fn probe(&mut self, search: Search, index: clif::Value) -> clif::Value {
        let bytes = search.element.bytes();
        for distance in (0..PROBES).map(|probe| probe * search.stride) {
            let address = self.element_address(search.origin, index, bytes);
            let cell = self.builder.ins().load(
                clif_type(search.element),
                MemFlagsData::trusted(),
                address,
                (distance * bytes as i64) as i32,
            );
            self.finish_unless(cell, true, search, |emitter| emitter.plus(index, distance));
        }
        self.plus(index, PROBES * search.stride)
    }

    fn probe_vector(&mut self, search: Search, index: clif::Value) -> clif::Value {
        let (step, forward) = (search.stride.abs(), search.stride > 0);
        let lanes = (0..VECTOR_BYTES).step_by(step as usize);
        let wanted: i64 = lanes.clone().map(|lane| 1 << if forward { lane } else { VECTOR_BYTES - 1 - lane }).sum();
        let address = self.element_address(search.origin, index, 1);
        let offset = if forward { 0 } else { 1 - VECTOR_BYTES as i32 };
        let cells = self.builder.ins().load(types::I8X16, MemFlagsData::new().with_notrap(), address, offset);
        let zero = self.builder.ins().iconst(types::I8, 0);
        let zeros = self.builder.ins().splat(types::I8X16, zero);
        let are_zero = self.builder.ins().icmp(IntCC::Equal, cells, zeros);
        let bits = self.builder.ins().vhigh_bits(types::I64, are_zero);
        let wanted = self.builder.ins().iconst(types::I64, wanted);
        let hits = self.builder.ins().band(bits, wanted);
        self.finish_unless(hits, false, search, |emitter| {
            if forward {
                let distance = emitter.builder.ins().ctz(hits);
                emitter.builder.ins().iadd(index, distance)
            } else {
                let above = emitter.builder.ins().clz(hits);
                let beyond = emitter.builder.ins().isub(index, above);
                emitter.plus(beyond, 64 - VECTOR_BYTES)
            }
        });
        self.plus(index, lanes.count() as i64 * search.stride)
    }

    /// Goes on if `tested` is, or is not, other than zero; else the search has found `result`.
    fn finish_unless(
        &mut self,
        tested: clif::Value,
        is_nonzero: bool,
        search: Search,
        result: impl FnOnce(&mut Self) -> clif::Value,
    ) {
        let [go_on, finish] = [(); 2].map(|()| self.builder.create_block());
        let ty = self.builder.func.dfg.value_type(tested);
        let zero = self.builder.ins().iconst(ty, 0);
        let finishes = self.builder.ins().icmp(if is_nonzero { IntCC::Equal } else { IntCC::NotEqual }, tested, zero);
        // Cranelift places the second target next, so going on takes no jump.
        self.builder.ins().brif(finishes, finish, &[], go_on, &[]);
        self.builder.switch_to_block(finish);
        let result = result(self);
        self.builder.ins().jump(search.found, &[result.into()]);
        self.builder.switch_to_block(go_on);
    }
}
