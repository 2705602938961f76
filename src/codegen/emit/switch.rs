//! A jump by a value.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, JumpTableData, types};
use cranelift_frontend::Switch;

use super::Emitter;
use crate::ir::{BlockId, Type, Value};

/// Fewer cases are compared one by one, which predicts better than a table.
const MIN_TABLE_CASES: usize = 5;

const MAX_ENTRIES_PER_CASE: u64 = 32;

impl Emitter<'_> {
    pub(super) fn switch(&mut self, value: Value, cases: &[(u64, BlockId)], otherwise: BlockId) {
        let (ty, value, otherwise) = (self.function.values.ty(value), self.value(value), self.block(otherwise));
        let (least, most) =
            cases.iter().fold((u64::MAX, 0), |(least, most), case| (case.0.min(least), case.0.max(most)));
        if cases.len() < MIN_TABLE_CASES {
            return self.compare_in_turn(value, cases, otherwise);
        }
        if most - least >= MAX_ENTRIES_PER_CASE * cases.len() as u64 {
            let mut search = Switch::new();
            cases.iter().for_each(|&(case, arm)| search.set_entry(case.into(), self.block(arm)));
            return search.emit(&mut self.builder, value, otherwise);
        }
        // One table, holes and all. Cranelift's `Switch` would search among a table for each run.
        let least = if most < MAX_ENTRIES_PER_CASE * cases.len() as u64 { 0 } else { least };
        let mut targets = vec![otherwise; (most - least) as usize + 1];
        cases.iter().for_each(|&(case, arm)| targets[(case - least) as usize] = self.block(arm));
        let index = self.table_index(value, ty, least, targets.len());
        let dfg = &mut self.builder.func.dfg;
        let targets: Vec<_> = targets.into_iter().map(|target| dfg.block_call(target, &[])).collect();
        let table = JumpTableData::new(dfg.block_call(otherwise, &[]), &targets);
        let table = self.builder.create_jump_table(table);
        self.builder.ins().br_table(index, table);
    }

    /// The hottest case comes first, and takes no jump.
    fn compare_in_turn(&mut self, value: clif::Value, cases: &[(u64, BlockId)], otherwise: clif::Block) {
        let mut cases = cases.to_vec();
        cases.sort_by_key(|case| std::cmp::Reverse(self.function[case.1].heat));
        for (case, arm) in cases {
            let (ty, arm, next) =
                (self.builder.func.dfg.value_type(value), self.block(arm), self.builder.create_block());
            let case = self.builder.ins().iconst(ty, case as i64);
            let is_another = self.builder.ins().icmp(IntCC::NotEqual, value, case);
            self.builder.ins().brif(is_another, next, &[], arm, &[]);
            self.builder.switch_to_block(next);
        }
        self.builder.ins().jump(otherwise, &[]);
    }

    /// `value - least` as an `I32`, which is `length` or more if the true difference is.
    fn table_index(&mut self, value: clif::Value, ty: Type, least: u64, length: usize) -> clif::Value {
        if ty != Type::I64 && least == 0 {
            return if ty == Type::I32 { value } else { self.builder.ins().uextend(types::I32, value) };
        }
        let wide = if ty == Type::I64 { value } else { self.builder.ins().uextend(types::I64, value) };
        let index = self.plus(wide, (least as i64).wrapping_neg());
        let length = self.builder.ins().iconst(types::I64, length as i64);
        let clamped = self.builder.ins().umin(index, length);
        self.builder.ins().ireduce(types::I32, clamped)
    }
}
