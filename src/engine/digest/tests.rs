//! Digests of random code, against doing what it says step by step.

use fastrand::Rng;

use super::{Context, Cursor, Digests, Draft, Number};
use crate::ir::Point;
use crate::runtime::{Budget, Tape};

enum Step {
    Move(i64),
    Add(i64),
    Set(i64),
    Loop(Vec<Step>),
}

fn random_code(rng: &mut Rng, depth: u32) -> Vec<Step> {
    let mut code = Vec::new();
    for _ in 0..rng.u32(1..8 - 2 * depth) {
        let distance = rng.i64(-2..=2);
        let step = match rng.u8(..6) {
            0 => Step::Set(rng.i64(-1..4)),
            1..=3 if depth < 2 => {
                let mut body = random_code(rng, depth + 1);
                body.push(Step::Add([-1, -1, -1, 1, -3, -2][rng.usize(..6)]));
                Step::Loop(body)
            }
            _ => Step::Add(rng.i64(-3..=3)),
        };
        code.extend([Step::Move(distance), step, Step::Move(-distance)]);
    }
    code
}

fn draft<T: Number>(code: &[Step]) -> Option<Draft<T>> {
    let mut whole = Draft::default();
    for step in code {
        match step {
            &Step::Move(distance) => whole.shift(distance),
            &Step::Add(amount) => whole.add(amount),
            &Step::Set(value) => whole.set(value),
            // Cells that do not wrap have no inner loops but transfers.
            Step::Loop(body) if !T::WRAPS && body.iter().any(|step| matches!(step, Step::Loop(_))) => return None,
            Step::Loop(body) => whole.repeat(&draft(body)?).then_some(())?,
        }
    }
    Some(whole)
}

fn run_plainly<T: Number>(code: &[Step], cells: &mut [T], pointer: &mut usize) {
    for step in code {
        match step {
            &Step::Move(distance) => *pointer = pointer.wrapping_add_signed(distance as isize),
            &Step::Add(amount) => cells[*pointer] = T::narrow(cells[*pointer].widen() + amount),
            &Step::Set(value) => cells[*pointer] = T::narrow(value),
            Step::Loop(body) => {
                while cells[*pointer] != T::default() {
                    assert!(T::WRAPS || cells[*pointer].widen() > 0, "a loop without end was solved");
                    run_plainly(body, cells, pointer);
                }
            }
        }
    }
}

/// Returns how many digests ran, and how many declined.
fn compare<T: Number + std::fmt::Debug>() -> [u32; 2] {
    let (start, end, mut counts) = (Point::arrival(0, 0), Point::arrival(1, 0), [0; 2]);
    for seed in 0..20_000 {
        let rng = &mut Rng::with_seed(seed);
        let (mut code, is_loop) = (random_code(rng, 0), rng.bool());
        code.push(Step::Add(-1));
        let otherwise = if is_loop { start } else { end };
        let digest = draft::<T>(&code).and_then(|draft| draft.finish(start, Context::default(), end, otherwise));
        let Some(digest) = digest.filter(|digest| digest.otherwise == end) else { continue };
        let (mut digests, mut tape) = (Digests::default(), Tape::default());
        digests.insert(start.place, Some(digest));
        let mut cells: Vec<T> = (0..16).map(|_| T::narrow(rng.i64(-1..9))).collect();
        for (position, &cell) in (0..).zip(&cells) {
            tape.set(position, cell, &mut Budget::new(1 << 20)).unwrap();
        }
        // The second try accepts a negative cell that the first has declined.
        let has_run = (0..2).any(|_| digests.run(&mut Cursor { point: start, pointer: 8 }, &mut tape, 0, 1) == 1);
        if has_run {
            run_plainly(&code, &mut cells, &mut 8);
            run_plainly(&Vec::from_iter(is_loop.then_some(Step::Loop(code))), &mut cells, &mut 8);
        }
        assert_eq!((0..16).map(|position| tape.get(position)).collect::<Vec<_>>(), cells, "seed {seed}");
        counts[usize::from(!has_run)] += 1;
    }
    counts
}

#[test]
fn a_digest_of_bytes_does_what_its_code_does() {
    let [ran, declined] = compare::<u8>();
    assert!(ran > 2000 && declined == 0, "{ran} ran, {declined} declined");
}

#[test]
fn a_digest_of_integers_does_the_same_or_nothing() {
    let [ran, declined] = compare::<i64>();
    assert!(ran > 2000 && declined > 100, "{ran} ran, {declined} declined");
}

#[test]
fn a_scan_sees_what_compiled_code_has_written_past_the_cells_that_are_held() {
    let (start, end, mut tape) = (Point::arrival(0, 0), Point::arrival(1, 0), Tape::<u8>::default());
    let (mut draft, mut digests) = (Draft::<u8>::default(), Digests::default());
    draft.shift(1);
    digests.insert(start.place, draft.finish(start, Context::default(), end, start));
    tape.cells_mut().fill(1);
    let mut cursor = Cursor { point: start, pointer: 0 };
    while digests.run(&mut cursor, &mut tape, 0, 100) > 0 {}
    // The rest of the scan is left to the plain interpreter.
    assert!(cursor.point == start && !tape.holds(cursor.pointer));
}
