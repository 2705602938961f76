use super::Dice;

/// Around each size at which some tier changes how it holds or checks a number.
const EDGES: [u128; 10] =
    [1 << 29, 759_250_124, 1 << 31, 1 << 32, 1 << 59, 1 << 60, 1 << 61, 1 << 62, 1 << 63, 1 << 64];

pub fn program(dice: &mut Dice) -> String {
    let start = dice.some(4, |dice| literal(dice) + ">");
    let start = if dice.one_in(40) { far_walk(dice) + &start } else { start };
    format!("{start}{}{}", counted(dice, 0), dice.pick(&["", "", "", ":e", "D", "]", "={x}"]))
}

fn block(dice: &mut Dice, depth: u32) -> String {
    dice.some(6, |dice| {
        match dice.feature(if depth < 4 {
            &[8, 6, 3, 3, 2, 2, 1, 2, 5, 3, 4, 3, 2, 2, 3, 2, 2, 2]
        } else {
            &[8, 0, 3, 3]
        }) {
            0 => dice.letter("+-").to_string().repeat(1 + dice.below(3)),
            1 => away(dice, |dice| block(dice, depth + 2)),
            2 => dice.pick(&["/", "//", "#", "0", "y", "o", "*", "s////////////////////////////////", "*s"]).into(),
            3 => literal(dice),
            4 => dice.pick(&[":", ":", "*.", "v^", "v{é}", "^", "'", "Q", "u", ",", " ", "{x}", "V"]).into(),
            5 => dice.pick(&["={1}@", "={3}@", "@", "#@", "o@", "0-@"]).into(),
            6 => dice.pick(&["a", "á", "r", "ar", "#á"]).into(),
            7 => dice.pick(&["[>]<", "[<]>", "[>>]<<", "[<<<]", ">", "<", "[>+]", "(>+<)", "(>-<)"]).into(),
            8 => transfer(dice, depth),
            9 => format!("({})", block(dice, depth + 1)),
            10 => counted(dice, depth + 1),
            11 if dice.one_in(2) => {
                let sums = dice.some(3, |dice| {
                    away(dice, |dice| {
                        dice.pick(&["+", "-", "0+", "[->+>+<<]>>[-<<+>>]<<", "+++[->++<]", "[-<<<<+>>>>]"]).into()
                    })
                });
                format!("{}[-{sums}>0<]", dice.pick(&["*", "y", "+", "0-"]))
            }
            11 => format!("{}{}{}", literal(dice), transfer(dice, 4), dice.pick(&["", ">:<"])),
            12 => format!(
                "{}[{}/]",
                dice.pick(&["={1}", "={8}", "={200}", "={256}"]),
                away(dice, |dice| block(dice, depth + 3))
            ),
            13 => {
                let chain = dice.some(9, |dice| dice.pick(&["s", "+", "-", "//", "#", "/"]).to_owned());
                format!("{}{chain}{}", literal(dice), "/".repeat(dice.below(70)))
            }
            14 => big_sums(dice),
            15 => dice.some(4, |dice| {
                dice.pick(&["v", "v", "v{Fizz}", "v{}", "v{a\u{301}{}}", "V", "(v{z})", "^", "-v"]).into()
            }),
            16 => clearing_loop(dice),
            _ => format!("*[/{}]", away(dice, |dice| block(dice, depth + 2))),
        }
    })
}

fn literal(dice: &mut Dice) -> String {
    let size = if dice.one_in(2) { dice.pick(&EDGES) + dice.below(9) as u128 - 4 } else { dice.below(12) as u128 };
    if dice.one_in(5) && size < 12 { format!("0{}", "-".repeat(size as usize)) } else { format!("={{{size}}}") }
}

/// Copies, moves and adds numbers of several words, so that some are changed while another cell holds them too.
fn big_sums(dice: &mut Dice) -> String {
    let start = dice.pick(&["", "", "={99999999999999999999}ss", "={340282366920938463463374607431768211455}"]);
    let steps = dice.some(9, |dice| {
        let step = dice.pick(&[
            "={0}@",
            "={1}@",
            "={4}@",
            "={5}@",
            "={6}@",
            "[->+<]",
            "[->+<]",
            "[-<+>]",
            "[->-<]",
            "[->+++<]",
            "[->+>+<<]",
            "[-<+>>++<]",
            "+",
            "-",
            "/",
            "+/-",
            "v",
            ":",
        ]);
        if dice.one_in(2) { step.into() } else { away(dice, |_| step.into()) }
    });
    format!("{start}{steps}")
}

/// A counted loop that also sets cells, some of them to less than 0.
fn clearing_loop(dice: &mut Dice) -> String {
    let body = dice.some(4, |dice| {
        away(dice, |dice| dice.pick(&["[-]", "[-]++", "[-]-", "0+++[->++<]", "y", "+", "--", "[->+<]"]).into())
    });
    format!("{}[{body}{}]", dice.pick(&["*", "+++", "y", "#"]), dice.pick(&["-", "-", "-", "--", "[-]"]))
}

/// Lays a trail to around where the tape first grows, and scans along it both ways.
fn far_walk(dice: &mut Dice) -> String {
    let ((there, back), stride) = (dice.pick(&[(">", "<"), ("<", ">")]), dice.pick(&[8, 16, 33]));
    let (there, back, laps) = (there.repeat(stride), back.repeat(stride), (1900 + dice.below(600)) / stride);
    format!("{there}={{{laps}}}[[{there}]+[{back}]{there}-]{there}[{there}]")
}

fn away(dice: &mut Dice, inside: impl FnOnce(&mut Dice) -> String) -> String {
    let ((there, back), distance) = (dice.pick(&[(">", "<"), (">", "<"), ("<", ">")]), 1 + dice.below(3));
    format!("{}{}{}", there.repeat(distance), inside(dice), back.repeat(distance))
}

fn counted(dice: &mut Dice, depth: u32) -> String {
    let laps = dice.pick(&[1, 2, 5, 12, 30]);
    format!("={{{laps}}}[>>>>{}<<<<-]", block(dice, depth))
}

/// Mostly one that can be solved; else it prints, drifts, clears or nests, or steps past 0.
fn transfer(dice: &mut Dice, depth: u32) -> String {
    let step = dice.pick(&["-", "-", "-", "-", "-", "-", "+", "--", "---"]);
    let terms = dice.some(3, |dice| {
        away(dice, |dice| match dice.below(16) {
            0 => dice.pick(&[":", "0", "0+", ">", "[-]"]).into(),
            1 | 2 if depth < 4 => {
                dice.pick(&["", "+++", "[->+>+<<]>>[-<<+>>]<<"]).to_owned() + &transfer(dice, depth + 2)
            }
            _ => dice.letter("++-").to_string().repeat(1 + dice.below(3)),
        })
    });
    format!("{}[{step}{terms}]", dice.pick(&["", "", "*", "#"]))
}
