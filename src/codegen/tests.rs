//! Machine code means what its function does.

use std::io;

use fastrand::Rng;

use super::{Compiler, Context, Extents};
use crate::ir::opt::{Caution, optimise};
use crate::ir::testing::parse::parse;
use crate::ir::testing::random::Trial;
use crate::ir::testing::state::State;
use crate::ir::{Effect, Function, Point, Sides};
use crate::runtime::Alarm;
use crate::{Language, Options};

const SEEDS: u64 = 2500;

/// Where the code leaves.
fn run(
    compiler: &mut Compiler<State>,
    function: &Function,
    extents: &Extents,
    state: &mut State,
) -> Result<Point, String> {
    let (alarm, mut output) = (Alarm::default(), Vec::new());
    let (code, _) = compiler.compile(function, extents, &alarm, None)?;
    let mut env = Options::new().env(Language::all().next().unwrap(), io::empty(), &mut output, alarm);
    env.fuel = state.fuel;
    let exit = Context::new(u64::MAX).visit(state, &mut env).run(&code).unwrap().exit;
    env.output.flush().unwrap();
    state.fuel = env.fuel;
    drop(env);
    state.output = output;
    let (first, written) = (state.tape.written().0, state.tape.written().1.len() as i64);
    let (start, cells) = state.tape_cells();
    assert!(start <= first && first + written <= start + cells.len() as i64, "the fence was written to\n{function}");
    Ok(code.exits()[exit].point)
}

#[test]
fn random_functions_run_as_their_programs_do() {
    let mut compiler = Compiler::new().unwrap();
    for seed in 0..SEEDS {
        let rng = &mut Rng::with_seed(!seed);
        let Some(trial) = Trial::new(rng) else { continue };
        let (mut function, mut state, mut extents) = (trial.program.lower(), trial.start.clone(), Extents::default());
        if rng.u8(..4) > 0 {
            optimise(&mut function, &Caution::default(), &mut |_, _| true);
        }
        if rng.bool() {
            extents.observe(&mut state);
        }
        let judged = run(&mut compiler, &function, &extents, &mut state).and_then(|point| trial.judge(point, state));
        judged.unwrap_or_else(|wrong| panic!("seed {seed}:\n{function}{wrong}"));
    }
}

fn with_pointer(body: &str) -> Function {
    parse(&format!("block0():\n v1: I64 = load slot0\n{body}\n exit @1:0"))
}

#[test]
fn a_function_that_could_leave_its_memory_is_refused() {
    let check = " check v1 + 0..=1 in area0 else exit @0:0";
    let mut unfounded = with_pointer(&format!("{check}\n store area0[v1+0], 1"));
    if let Effect::Check(check) = &mut unfounded.blocks[0].effects[1] {
        check.is_implied = Sides::BOTH;
    }
    for (function, complaint) in [
        (with_pointer(" store area0[v1+0], 1"), "not checked"),
        (with_pointer(&format!("{check}\n store area0[v1+2], 1")), "not checked"),
        (with_pointer(&format!(" store area0[v1+0], 1\n{check}")), "not checked"),
        (with_pointer(&format!("{check}\n store area0[v1+0], v1")), "another width"),
        (with_pointer(&format!("{check}\n v2: I64 = scan area0[v1+0] by 1000")), "the fence"),
        (with_pointer(" check v1 + 0..=100000 in area0 else exit @0:0"), "too wide"),
        (unfounded, "nothing implies"),
    ] {
        let state = &mut State::random(&mut Rng::with_seed(0));
        let refusal = run(&mut Compiler::new().unwrap(), &function, &Extents::default(), state).unwrap_err();
        assert!(refusal.contains(complaint), "{refusal}\n{function}");
    }
}

#[test]
fn a_walk_along_the_tape_stops_at_either_end() {
    for (step, has_extents) in [(1, true), (1, false), (-1, true), (-1, false)] {
        let mut function = parse(&format!(
            "block0():\n v1: I64 = load slot0\n check v1 + 0..=0 in area0 else exit @0:0\n jump block1(v1)\n\
             block1(v2: I64 = slot0): @1:0\n check v2 + 0..=0 in area0 else exit @1:0\n store area0[v2+0], 1\n\
             v3: I64 = Add v2, {step}\n store slot0, v3\n jump block1(v3)"
        ));
        optimise(&mut function, &Caution::default(), &mut |_, _| true);
        assert!(function.to_string().contains("side implied"), "{function}");
        let (state, mut extents) = (&mut State::random(&mut Rng::with_seed(0)), Extents::default());
        state.slots[0] = 0;
        if has_extents {
            extents.observe(state);
        }
        let left = run(&mut Compiler::new().unwrap(), &function, &extents, state);
        assert!(left == Ok(Point::arrival(1, 0)) && state.tape.get(3000 * step) == 1);
    }
}

#[test]
fn an_index_that_is_only_said_to_be_small_is_clamped() {
    let state = &mut State::random(&mut Rng::with_seed(0));
    state.slots[0] = 1 << 40;
    run(&mut Compiler::new().unwrap(), &with_pointer(" store area1[v1+0], 99"), &Extents::default(), state).unwrap();
    assert_eq!(state.table[255], 99);
}
