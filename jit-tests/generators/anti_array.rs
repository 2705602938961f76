use super::Dice;

pub fn program(dice: &mut Dice) -> String {
    let body = block(dice, 0, true);
    let mut function = |name: &str| format!("{name} = \"{{{}}}\"", block(dice, 2, false).replace('\n', "\\n"));
    let functions = [function("f"), function("g")];
    let definitions = [
        ("asCode f", &*functions[0]),
        ("asCode g", &functions[1]),
        ("asCode r", &format!("{} | r = \"{{if n > 0 | n -- | asCode f | asCode r | a += n }}}}\"", functions[0])),
        ("\"{v}\"", "loop k = -3 | k < 4 | k ++ | asCode ( \"{v}\" + k ) = k }"),
        ("\"{t}\"", "loop k = 0 | k < 28 | k ++ | asCode ( \"{t}\" + ( k / 4 - 3 ) + \"{_}\" + ( k % 4 ) ) = k }"),
    ];
    let whole = format!("{body}{}", if body.contains("asCode") { functions.concat() } else { String::new() });
    let needed: String =
        definitions.iter().filter(|needed| whole.contains(needed.0)).map(|needed| format!("{}\n", needed.1)).collect();
    let laps = [6, 14, 20, 40][dice.count(4) - 1];
    format!("{VARIABLES}\n{needed}loop i0 = 0 | i0 < {laps} | i0 ++ |\n{body}}}\n")
}

const VARIABLES: &str = "( a = 1 ) + ( b = -7 ) + ( c = 2147483647 ) + ( x1 = 3 ) + ( v1 = 1 ) + ( v-2 = 2 ) + ( t1_2 = 4 ) \
    + ( i1 = 0 ) + ( w = 0 ) + ( s = \"{s}\" ) + ( op = \"{+}\" ) + ( e = \"{a}\" )";

fn block(dice: &mut Dice, depth: usize, may_call: bool) -> String {
    dice.some(6, |dice| {
        match dice.feature(if depth < 3 { &[10, 2, 3, 3, 2, 2, 3, 3, 4, 2, 2, 2, 1] } else { &[10, 2, 3] }) {
            0 => format!("{} {} {}\n", variable(dice, 0), dice.pick(&["=", "=", "+=", "-=", "*="]), operand(dice, 0)),
            1 => {
                format!("print {} {}\n", integer(dice, 0), dice.pick(&["", "s", "w", "( asCode op ) 2", "asCode op 3"]))
            }
            2 => format!(
                "{} {}\n",
                variable(dice, 0),
                dice.pick(&["++", "--", "/= 3", "%= 1000", "/= -1", "asCode ( op + \"{=}\" ) 5"])
            ),
            3 => format!("if {}\n{}}}\n", condition(dice), block(dice, depth + 1, may_call)),
            4 => format!(
                "loop i{0} = 0 | i{0} < {1} | i{0} ++ |\n{2}}}\n",
                depth + 1,
                1 + dice.below(6),
                block(dice, depth + 1, may_call)
            ),
            5 if may_call => format!(
                "{}\n",
                dice.pick(&[
                    "asCode f",
                    "asCode g",
                    "print a asCode f",
                    "n = 3 | asCode r",
                    "asCode ( \"{b += }\" + i0 + \"{ |}\" )"
                ])
            ),
            5 | 6 => format!("{}\n", dice.pick(&STRINGS)),
            7 => format!(
                "if i0 {} {}\n{}\n}}\n",
                dice.pick(&["==", ">", "% 5 =="]),
                dice.pick(&[3, 4, 12]),
                dice.pick(&SURPRISES)
            ),
            8 => format!("w {} {}\n", dice.pick(&["=", "=", "+="]), operand(dice, 0)),
            9 => format!("{} = ( w + 1 )\nprint {}\n", distant(dice), distant(dice)),
            10 => {
                let (index, comparison) = (dice.pick(&["i0", "i1", "a"]), dice.pick(&["<", ">", "!="]));
                let [bound, offset] =
                    [(); 2].map(|()| dice.pick(&["0", "1", "3", "-1", "64", "2147483647", "-2147483648"]));
                let element = format!("( asCode ( \"{{d}}\" + ( {index} + {offset} ) ) )");
                format!(
                    "if {index} {comparison} {bound}\n{element} = ( {index} + {offset} > 0 )\nprint {element}\n}}\n"
                )
            }
            11 => {
                let (start, whole) =
                    (dice.pick(&NAMES), dice.pick(&["u", "u", "u + k", "u + \"{_}\" + i0", "s + u", "k + u"]));
                format!("loop k = 0 | k < 11 | k ++ | u = ( {start} ) | asCode ( {whole} ) = k }}\n")
            }
            _ => format!("{}\n", dice.pick(&["a b", "a = ( b", "3 = a", "print 1 2 ++", "a = ( 1 / ( i0 - 30 ) )"])),
        }
    })
}

/// Names or pieces of them, each in a string of its own. Some have digits that are no plain number.
const NAMES: [&str; 9] = [
    "\"{n}\" + k",
    "\"{n}\" + i0 + \"{_}\" + k",
    "s + \"{k}\"",
    "\"{t}\" + ( k - 2 ) + \"{_}\"",
    "k + \"{n}\"",
    "\"{n}\" + ( i0 % 3 ) + k + \"{_}\"",
    "\"{n}\" + a + \"{_}\" + k + \"{_}\" + ( i0 * 300000 )",
    "\"{n}\" + ( k * 200000000 ) + \"{_}\"",
    "\"{n}\" + ( k % 4 ) + s",
];

const STRINGS: [&str; 9] = [
    "s = ( a + s )",
    "u = ( \"{sixteen bytes é}\" + u ) | u += u | u = ( s + \"{}\" ) | print u",
    "s += i0",
    "s = ( \"{k}\" + ( a % 3 ) )",
    "u = s | s += \"{x}\" | u += \"{y}\"",
    "if s == \"{k1}\" | a ++ }",
    "if s != u | b ++ }",
    "asCode ( s + \"{z}\" ) = a",
    "print asCode ( s + \"{z}\" )",
];

/// What changes a type, or the text of an `asCode`, after a loop has been compiled.
const SURPRISES: [&str; 10] = [
    "w = \"{text}\"",
    "w = 5",
    "w = ( w == 5 )",
    "a = \"{a}\"",
    "v1 = \"{v}\"",
    "op = \"{*}\"",
    "op = \"{-}\"",
    "e = \"{b * 2}\"",
    "e = ( \"{}\" + i0 )",
    "f = \"{a ++ | c --}\"",
];

fn variable(dice: &mut Dice, depth: u32) -> String {
    match dice.feature(if depth < 2 { &[6, 2, 4, 2] } else { &[6, 2] }) {
        0 => dice.pick(&["a", "b", "c"]).into(),
        1 => dice.pick(&["x1", "v1", "v-2", "t1_2"]).into(),
        2 => format!("( asCode ( \"{{v}}\" + ( {} % 4 ) ) )", integer(dice, depth + 1)),
        _ => format!("( asCode ( \"{{t}}\" + ( {} % 4 ) + \"{{_}}\" + ( i0 % 4 ) ) )", integer(dice, depth + 1)),
    }
}

fn distant(dice: &mut Dice) -> String {
    let parts = [
        "\"{d}\" + i0",
        "\"{d}\" + ( i0 * 100000 )",
        "\"{d}\" + a",
        "\"{d1}\" + i0",
        "\"{m}\" + i1 + \"{_}\" + i0",
        "\"{m}\" + i0 + i1",
        "i0 + 1 + \"{q}\"",
    ];
    format!("( asCode ( {} ) )", dice.pick(&parts))
}

fn operand(dice: &mut Dice, depth: u32) -> String {
    match dice.feature(if depth < 3 { &[6, 5, 3, 5, 1, 1] } else { &[6, 5] }) {
        0 => dice.pick(&["1", "2", "3", "7", "-1", "-5", "256", "65537", "2147483647", "-2147483648"]).into(),
        1 => dice.pick(&["i0", "i0", "i1", "a", "b"]).into(),
        2 => variable(dice, depth + 1),
        3 => format!("( {} )", integer(dice, depth + 1)),
        4 => "( asCode e )".into(),
        _ => format!("( {} = {} )", variable(dice, depth + 1), operand(dice, depth + 1)),
    }
}

fn integer(dice: &mut Dice, depth: u32) -> String {
    let first = operand(dice, depth);
    first
        + &dice.some(2, |dice| match dice.below(4) {
            0 => format!(
                " {} {}",
                dice.letter("/%"),
                dice.pick(&["2", "3", "-4", "10", "4096", "-1", "-2147483648", "( i0 + 1 )"])
            ),
            _ => format!(" {} {}", dice.letter("+-*"), operand(dice, depth)),
        })
}

fn condition(dice: &mut Dice) -> String {
    let comparison = format!("{} {} {}", integer(dice, 1), dice.pick(&["<", ">", "==", "!="]), operand(dice, 1));
    dice.pick(&[&comparison, &comparison, &format!("{comparison} == false"), "w == 5", "w != s"]).into()
}
