//! Translates a function into Cranelift's IR.
//!
//! Blocks are visited down the dominator tree. A value is computed where it is first needed and reused
//! in the blocks below, so what only an exit needs is computed only on the way out.

mod calls;
mod checks;
mod effects;
mod latch;
mod memory;
mod scan;
mod switch;
mod values;

use std::mem::offset_of;

use cranelift_codegen::ir::{
    self as clif, AbiParam, BlockArg, InstBuilder, Signature, StackSlotData, StackSlotKind, types,
};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use rustc_hash::FxHashMap;

use super::{Context, Extents};
use crate::ir::{
    AreaShape, BinaryOp, BlockId, Cfg, Effect, Exit, Function, Home, Side, Terminator, Type, Unproved, Value,
    hoisted_values,
};

/// The addresses and bounds that are built into the code.
#[derive(Clone, Copy)]
pub struct Linkage<'a> {
    pub extents: &'a Extents,
    pub unproved: &'a Unproved,
    pub call_helper: usize,
    pub trampoline: usize,
    pub alarm: usize,
    /// For a listing, each site starts with a mark that makes no code.
    pub marks_sites: bool,
}

struct Emitter<'a> {
    function: &'a Function,
    builder: FunctionBuilder<'a>,
    linkage: Linkage<'a>,
    context: clif::Value,
    /// Copies of `context` and of the address of the `Env` for exits and calls, so that they tie up no register.
    saved: clif::StackSlot,
    blocks: Vec<Option<clif::Block>>,
    /// Returns the number of an exit. Sharing it keeps the epilogue out of each one.
    epilogue: clif::Block,
    exits: Vec<Exit>,
    /// The code of the exits from the current block.
    exit_blocks: Vec<(Exit, clif::Block)>,
    /// The values that are available here.
    computed: Vec<Option<clif::Value>>,
    /// The same in the order they came, each with what it replaced, to go back to that when their block is left.
    history: Vec<(Value, Option<clif::Value>)>,
    /// For a block that leaves a loop, the pointers that have moved on before it.
    moved: FxHashMap<BlockId, Vec<latch::Moved>>,
    /// The addresses of homes, unless a helper may move them.
    origins: FxHashMap<Home, clif::Value>,
    /// Likewise the bounds of areas.
    bounds: FxHashMap<(AreaShape, Side), clif::Value>,
}

/// Fills `target` with a function from a context to the number of an exit, and returns the exits.
pub fn emit(
    function: &Function,
    cfg: &Cfg,
    linkage: Linkage,
    isa: &dyn TargetIsa,
    target: &mut clif::Function,
    scratch: &mut FunctionBuilderContext,
) -> Vec<Exit> {
    target.signature = Signature {
        params: vec![AbiParam::new(types::I64)],
        returns: vec![AbiParam::new(types::I32)],
        call_conv: isa.default_call_conv(),
    };
    let mut builder = FunctionBuilder::new(target, scratch);
    let mut blocks = vec![None; function.blocks.len()];
    cfg.order.iter().for_each(|block| blocks[block.index()] = Some(builder.create_block()));
    let epilogue = builder.create_block();
    let exit_number = builder.append_block_param(epilogue, types::I32);
    let saved = builder.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 16, 3));
    let mut emitter = Emitter {
        function,
        saved,
        context: exit_number,
        builder,
        linkage,
        blocks,
        epilogue,
        exits: Vec::new(),
        exit_blocks: Vec::new(),
        computed: vec![None; function.values.count()],
        history: Vec::new(),
        moved: FxHashMap::default(),
        origins: FxHashMap::default(),
        bounds: FxHashMap::default(),
    };
    emitter.body(cfg);
    emitter.builder.set_cold_block(epilogue);
    emitter.builder.switch_to_block(epilogue);
    emitter.builder.ins().return_(&[exit_number]);
    emitter.builder.seal_all_blocks();
    emitter.builder.finalize(isa.frontend_config());
    emitter.exits
}

fn clif_type(ty: Type) -> clif::Type {
    match ty {
        Type::I8 => types::I8,
        Type::I32 => types::I32,
        Type::I64 => types::I64,
        Type::F64 => types::F64,
    }
}

impl Emitter<'_> {
    const SAVED_CONTEXT: i32 = 0;
    const SAVED_ENV: i32 = 8;

    fn body(&mut self, cfg: &Cfg) {
        let function = self.function;
        let hoisted = hoisted_values(function, cfg);
        let mut open: Vec<(BlockId, usize)> = Vec::new();
        for id in cfg.dominator_order() {
            while let Some((_, mark)) = open.pop_if(|(upper, _)| !cfg.dominates(*upper, id)) {
                self.forget_since(mark);
            }
            open.push((id, self.history.len()));
            self.exit_blocks.clear();
            let first_made = self.builder.func.dfg.num_blocks() as u32;
            self.start_block(id);
            self.recover_pointers(id);
            function[id].effects.iter().for_each(|effect| self.effect(effect));
            for &value in &hoisted[id.index()] {
                let computed = self.value(value);
                self.define(value, computed);
            }
            self.prepare_next_lap(cfg, id);
            self.terminator(&function[id].end);
            if function[id].is_cold {
                let made = first_made..self.builder.func.dfg.num_blocks() as u32;
                made.for_each(|number| self.builder.set_cold_block(clif::Block::from_u32(number)));
            }
        }
    }

    fn start_block(&mut self, id: BlockId) {
        let (function, block) = (self.function, self.block(id));
        for param in &function[id].params {
            let value = self.builder.append_block_param(block, clif_type(function.values.ty(param.value)));
            self.define(param.value, value);
        }
        let only_leaves = matches!(function[id].end, Terminator::Exit(_)) && function[id].effects.is_empty();
        if (only_leaves || function[id].is_cold) && id != BlockId::ENTRY {
            self.builder.set_cold_block(block);
        }
        self.builder.switch_to_block(block);
        if self.linkage.marks_sites && function[id].resume.is_some() {
            let mark = self.builder.ins().sequence_point();
            self.builder.func.debug_tags.set(mark, [clif::DebugTag::User(id.0)]);
        }
        if id == BlockId::ENTRY {
            self.context = self.builder.append_block_param(block, types::I64);
            self.builder.ins().stack_store(types::I64, self.context, self.saved, Self::SAVED_CONTEXT);
            if function.uses_streams() {
                let env = self.context_field(offset_of!(Context, env));
                self.builder.ins().stack_store(types::I64, env, self.saved, Self::SAVED_ENV);
            }
            if !function.effects().any(|effect| matches!(effect, Effect::Call(call) if call.clobbers.is_some())) {
                self.keep_origins(function.effects().filter_map(Effect::cell));
                self.keep_bounds();
            }
        }
    }

    fn terminator(&mut self, end: &Terminator) {
        match end {
            Terminator::Open => unreachable!("the verifier allows no open block"),
            Terminator::Jump { target, arguments } => {
                let arguments: Vec<BlockArg> = arguments.iter().map(|&argument| self.value(argument).into()).collect();
                let target = self.block(*target);
                self.builder.ins().jump(target, &arguments);
            }
            Terminator::Branch { condition, then, otherwise } => {
                self.branch(*condition, self.block(*then), self.block(*otherwise))
            }
            Terminator::Switch { value, cases, otherwise } => self.switch(*value, cases, *otherwise),
            Terminator::Exit(exit) => self.leave(exit),
        }
    }

    fn branch(&mut self, condition: Value, then: clif::Block, otherwise: clif::Block) {
        if let Some((opposite, 1)) = self.function.values.constant_operand(BinaryOp::Xor, condition) {
            return self.branch(opposite, otherwise, then);
        }
        let condition = self.value(condition);
        self.builder.ins().brif(condition, then, &[], otherwise, &[]);
    }

    fn leave(&mut self, exit: &Exit) {
        let mark = self.history.len();
        self.with_saved_context(|emitter| {
            emitter.keep_origins(exit.writes.iter().map(|write| write.0));
            exit.writes.iter().for_each(|&(cell, value)| emitter.store(cell, value));
        });
        self.forget_since(mark);
        let number = self.builder.ins().iconst(types::I32, self.exits.len() as i64);
        self.builder.ins().jump(self.epilogue, &[number.into()]);
        self.exits.push(Exit { writes: Vec::new(), ..*exit });
    }

    fn block(&self, id: BlockId) -> clif::Block {
        self.blocks[id.index()].expect("a successor is reachable")
    }

    fn define(&mut self, value: Value, computed: clif::Value) {
        self.history.push((value, self.computed[value.index()].replace(computed)));
    }

    fn forget_since(&mut self, mark: usize) {
        self.history.drain(mark..).rev().for_each(|(value, earlier)| self.computed[value.index()] = earlier);
    }
}
