//! What the passes together make of a small function, and where they must hold back.

use crate::ir::opt::{Caution, optimise};
use crate::ir::testing::sites::{COUNTER, function, site};
use crate::ir::{BinaryOp, Cause, Cfg, Effect, Function, SiteBuilder, Space, Terminator, Type};
use crate::runtime::RawHelper;

fn optimised(sites: &[&dyn Fn(&mut SiteBuilder)]) -> Function {
    let mut function = function(sites);
    optimise(&mut function, &Caution::default(), &mut |_, _| true);
    function
}

fn loops(function: &Function) -> usize {
    Cfg::of(function).loops.len()
}

fn in_loops(function: &Function, which: impl Fn(&Effect) -> bool) -> usize {
    let cfg = Cfg::of(function);
    cfg.loops
        .iter()
        .flat_map(|found| &found.blocks)
        .flat_map(|&block| &function[block].effects)
        .filter(|effect| which(effect))
        .count()
}

fn transfer(step: i64, extra: impl Fn(&mut SiteBuilder)) -> impl Fn(&mut SiteBuilder) {
    move |builder| {
        builder.add_to_cell(0, step);
        builder.add_to_cell(1, 3);
        extra(builder);
        builder.branch_on_cell(0, 0, 1);
    }
}

fn write(builder: &mut SiteBuilder) {
    builder.call(&RawHelper::<()>::WRITE_BYTE, &[], Type::I8);
}

#[test]
fn closed_form_solves_only_a_silent_loop_that_is_sure_to_end() {
    assert_eq!([-1, 3, -2].map(|step| loops(&optimised(&[&transfer(step, |_| {})]))), [0, 0, 1]);
    assert_eq!(loops(&optimised(&[&transfer(-1, write)])), 1);
}

#[test]
fn closed_form_solves_a_nest() {
    let refill = |builder: &mut SiteBuilder| {
        builder.add_to_cell(1, 5);
        builder.jump(site(1));
    };
    let inner = |builder: &mut SiteBuilder| {
        builder.add_to_cell(1, -1);
        builder.add_to_cell(2, 1);
        builder.branch_on_cell(1, 1, 2);
    };
    let count = |builder: &mut SiteBuilder| {
        builder.add_to_cell(0, -1);
        builder.branch_on_cell(0, 0, 3);
    };
    assert_eq!(loops(&optimised(&[&refill, &inner, &count])), 0);
}

#[test]
fn scans_replace_only_a_loop_that_stores_nothing() {
    let scans = |added: i64| {
        let walk = |builder: &mut SiteBuilder| {
            builder.add_to_cell(0, added);
            builder.shift(2);
            builder.branch_on_cell(0, 0, 1);
        };
        optimised(&[&walk]).count(|effect| matches!(effect, Effect::Scan { .. }))
    };
    assert_eq!([0, 1].map(scans), [1, 0]);
}

#[test]
fn checks_leave_a_loop_unless_that_has_gone_wrong() {
    let body = transfer(-2, |_| {});
    let is_check = |effect: &Effect| matches!(effect, Effect::Check(_));
    let hoisted = optimised(&[&body]);
    assert_eq!((hoisted.count(is_check), in_loops(&hoisted, is_check)), (1, 0));
    let mut cautious = function(&[&body]);
    optimise(&mut cautious, &Caution { everywhere: true, ..Caution::default() }, &mut |_, _| true);
    assert_eq!(in_loops(&cautious, is_check), 1);
}

#[test]
fn forwarding_keeps_a_loops_cells_out_of_memory() {
    let function = optimised(&[&transfer(-2, |_| {})]);
    assert_eq!(in_loops(&function, |effect| effect.cell().is_some()), 0);
}

#[test]
fn guards_are_made_once_and_before_the_loop() {
    let guard_twice = |builder: &mut SiteBuilder| {
        let counter = builder.get(COUNTER, Type::I8);
        let holds = builder.differs(counter, 7);
        (0..2).for_each(|_| builder.guard(holds, Cause::Rare));
    };
    let (function, is_guard) =
        (optimised(&[&transfer(-2, guard_twice)]), |effect: &Effect| matches!(effect, Effect::Guard { .. }));
    assert_eq!((function.count(is_guard), in_loops(&function, is_guard)), (1, 0));
}

#[test]
fn selects_replace_a_short_arm_but_not_one_with_output() {
    let branches = |extra: fn(&mut SiteBuilder)| {
        let arm = |builder: &mut SiteBuilder| {
            builder.add_to_cell(1, 1);
            extra(builder);
            builder.jump(site(2));
        };
        let function = optimised(&[&|builder| builder.branch_on_cell(0, 1, 2), &arm, &|builder| builder.jump(site(3))]);
        function.blocks.iter().filter(|block| matches!(block.end, Terminator::Branch { .. })).count()
    };
    assert_eq!([branches(|_| {}), branches(write)], [0, 1]);
}

#[test]
fn polls_stay_only_in_loops_that_may_run_long() {
    let polls = |step: i64, shift: i64| {
        optimised(&[&transfer(step, |builder| builder.shift(shift))])
            .count(|effect| matches!(effect, Effect::Poll { .. }))
    };
    assert_eq!([polls(-2, 0), polls(-2, 1)], [1, 0]);
}

#[test]
fn a_pointer_that_returns_is_no_parameter() {
    let there = |builder: &mut SiteBuilder| {
        builder.shift(3);
        write(builder);
        builder.jump(site(1));
    };
    let back = |builder: &mut SiteBuilder| {
        builder.shift(-3);
        builder.branch_on_cell(0, 0, 2);
    };
    assert!(optimised(&[&there, &back]).blocks.iter().all(|block| block.params.is_empty()));
}

#[test]
fn dead_loads_and_overwritten_stores_go() {
    let bump = |next: u32| {
        move |builder: &mut SiteBuilder| {
            builder.cell(5);
            builder.add_to_cell(0, 1);
            builder.jump(site(next));
        }
    };
    let function = optimised(&[&bump(1), &bump(2)]);
    assert_eq!(function.count(|effect| effect.cell().is_some_and(|cell| cell.area().is_some())), 1, "{function}");
}

#[test]
fn layout_lets_a_loop_fall_into_its_next_lap() {
    let function = optimised(&[&transfer(-2, |_| {})]);
    let cfg = Cfg::of(&function);
    let stays = |block: &_| matches!(function[*block].end, Terminator::Branch { otherwise, .. } if cfg.loops[0].blocks.contains(&otherwise));
    assert!(cfg.loops[0].blocks.iter().any(stays));
}

#[test]
fn closed_form_guards_a_range_that_is_tested_on_each_lap() {
    let sum = |doubles: bool| {
        move |builder: &mut SiteBuilder| {
            let total = builder.get(COUNTER, Type::I64);
            builder.check(Space::Word, total);
            let total = if doubles { builder.add(total, total) } else { builder.offset(total, 5) };
            builder.set(COUNTER, total);
        }
    };
    let solved = optimised(&[&transfer(-1, sum(false))]);
    assert!(loops(&solved) == 0 && solved.count(|effect| matches!(effect, Effect::Guard { .. })) > 0);
    assert_eq!(loops(&optimised(&[&transfer(-1, sum(true))])), 1);
}

#[test]
fn ranges_prove_a_shrinking_value_small_but_not_a_growing_one() {
    let checks = |op: BinaryOp| {
        let start = |builder: &mut SiteBuilder| {
            let eight = builder.index(8);
            builder.set(COUNTER, eight);
            builder.jump(site(1));
        };
        let lap = |builder: &mut SiteBuilder| {
            let value = builder.get(COUNTER, Type::I64);
            builder.check(Space::Word, value);
            let next = builder.binary_with(op, value, 1);
            builder.set(COUNTER, next);
            builder.branch_on_cell(0, 1, 2);
        };
        optimised(&[&start, &lap]).count(|effect| matches!(effect, Effect::Check(check) if check.space == Space::Word))
    };
    assert_eq!([BinaryOp::ShiftRightSigned, BinaryOp::Add].map(checks), [0, 1]);
}

fn set_counter(value: i64) -> impl Fn(&mut SiteBuilder) {
    move |builder| {
        let value = builder.index(value);
        builder.set(COUNTER, value);
        builder.jump(site(1));
    }
}

fn guards(function: &Function) -> usize {
    function.count(|effect| matches!(effect, Effect::Guard { .. }))
}

#[test]
fn unrolling_takes_a_loop_of_few_known_laps() {
    let halve = |builder: &mut SiteBuilder| {
        let counter = builder.get(COUNTER, Type::I64);
        let half = builder.binary_with(BinaryOp::ShiftRightSigned, counter, 1);
        builder.set(COUNTER, half);
        builder.add_to_cell(0, 1);
        builder.shift(1);
        let goes_on = builder.differs(half, 0);
        builder.branch(goes_on, site(1), site(2));
    };
    assert_eq!([8, 65535, 65536, -1].map(|start| loops(&optimised(&[&set_counter(start), &halve]))), [0, 0, 1, 1]);
}

#[test]
fn ranges_learn_from_the_test_of_a_loop() {
    let guards_left = |limit: u64| {
        let test = |builder: &mut SiteBuilder| {
            let counter = builder.get(COUNTER, Type::I64);
            let goes_on = builder.binary_with(BinaryOp::LessSigned, counter, 500);
            builder.branch(goes_on, site(2), site(3));
        };
        let lap = |builder: &mut SiteBuilder| {
            let counter = builder.get(COUNTER, Type::I64);
            let (before, next) = (builder.offset(counter, -1), builder.offset(counter, 1));
            let fits = builder.binary_with(BinaryOp::LessUnsigned, before, limit);
            builder.guard(fits, Cause::Rare);
            builder.set(COUNTER, next);
            builder.jump(site(1));
        };
        guards(&optimised(&[&set_counter(1), &test, &lap]))
    };
    assert_eq!([499, 498].map(guards_left), [0, 1]);
}

#[test]
fn a_uint31_proves_its_multiples_to_be_words_but_a_word_does_not() {
    let tests = |space: Space| {
        let function = optimised(&[&|builder| {
            let number = builder.get(COUNTER, Type::I64);
            let multiple = builder.binary_with(BinaryOp::Mul, number, 1000);
            [number, multiple].into_iter().for_each(|value| builder.check(space, value));
            builder.jump(site(1));
        }]);
        function.count(|effect| effect.exit().is_some())
    };
    assert_eq!([Space::Uint31, Space::Word].map(tests), [1, 2]);
}

#[test]
fn checks_on_each_way_into_a_block_stand_for_its_own_unless_too_wide() {
    let checks_made = |distance: i64| {
        let step = |builder: &mut SiteBuilder| {
            write(builder);
            builder.shift(distance);
            builder.jump(site(2));
        };
        let function = optimised(&[&|builder| builder.branch_on_cell(0, 1, 2), &step, &|builder| {
            builder.add_to_cell(1, 1);
            builder.jump(site(3));
        }]);
        let checks = function.effects().filter_map(|effect| match effect {
            Effect::Check(check) if effect.exit().is_some() => Some((check.low, check.high)),
            _ => None,
        });
        checks.collect::<Vec<_>>()
    };
    assert_eq!([-7, 5000].map(checks_made), [vec![(-6, 1)], vec![(0, 0), (1, 1)]]);
}
