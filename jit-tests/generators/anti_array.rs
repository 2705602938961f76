use super::Dice;

pub fn program(dice: &mut Dice) -> String {
    let body = block(dice, 0, true);
    let mut function = |name: &str| format!("{name} = \"{{{}}}\"", block(dice, 2, false).replace('\n', "\\n"));
    let functions = [function("f"), function("g")];
    let definitions = [
        ("asCode f", &*functions[0]),
        ("asCode g", &functions[1]),
        ("asCode r", &format!("{} | r = \"{{if n > 0 | n -- | asCode f | asCode r | a += n }}}}\"", functions[0])),
        (
            "+ q +",
            "q = \"{c += p | if p > 0 | asCode ( \"{p = }\" + ( p - 1 ) + \"{\\n}\" + q + \"{p = }\" + p ) | c *= p } |}\"",
        ),
        ("\"{word}\"", WORDS),
        ("\"{v}\"", "loop k = -3 | k < 4 | k ++ | asCode ( \"{v}\" + k ) = k }"),
        ("\"{t}\"", "loop k = 0 | k < 28 | k ++ | asCode ( \"{t}\" + ( k / 4 - 3 ) + \"{_}\" + ( k % 4 ) ) = k }"),
    ];
    let whole = format!("{body}{}", if body.contains("asCode") { functions.concat() } else { String::new() });
    let needed: String =
        definitions.iter().filter(|needed| whole.contains(needed.0)).map(|needed| format!("{}\n", needed.1)).collect();
    let laps = if dice.one_in(6) { 1_000_000 } else { [6, 14, 20, 40][dice.count(4) - 1] };
    format!("{VARIABLES}\n{needed}loop i0 = 0 | i0 < {laps} | i0 ++ |\n{body}}}\n")
}

const VARIABLES: &str = "( a = 1 ) + ( b = -7 ) + ( c = 2147483647 ) + ( x1 = 3 ) + ( v1 = 1 ) + ( v-2 = 2 ) + ( t1_2 = 4 ) \
    + ( i1 = 0 ) + ( w = 0 ) + ( s = \"{s}\" ) + ( op = \"{+}\" ) + ( e = \"{a}\" )";

fn block(dice: &mut Dice, depth: usize, may_call: bool) -> String {
    dice.some(6, |dice| {
        match dice.feature(if depth < 3 {
            &[10, 2, 3, 3, 2, 2, 3, 3, 4, 2, 2, 2, 1, 3, 3, 3, 3, 3, 1]
        } else {
            &[10, 2, 3]
        }) {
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
            12 => format!("{}\n", dice.pick(&["a b", "a = ( b", "3 = a", "print 1 2 ++", "a = ( 1 / ( i0 - 30 ) )"])),
            13 => spliced_arguments(dice),
            14 => linked_names(dice),
            15 => words(dice),
            16 => text_that_runs_once(dice),
            17 => compared_strings(dice),
            _ => format!("print {}\n", dice.pick(&["a + ", "( b ++ ) - ", "i0 ", "( asCode e ) * "]).repeat(70) + "1"),
        }
    })
}

/// How often a loop of the generator's own runs: enough to fill an inline cache, or not.
fn laps(dice: &mut Dice) -> usize {
    dice.pick(&[3, 9, 9, 40, 90])
}

/// An integer that changes with `k`: small, of either sign, or around the room that a form has for it.
fn number(dice: &mut Dice) -> &'static str {
    dice.pick(&[
        "k",
        "k",
        "( k % 3 )",
        "( 2 - k )",
        "( k + 32764 )",
        "( k + 8388604 )",
        "( -32765 - k )",
        "( k + 2147483645 )",
        "( i0 * 90 + k )",
        "a",
    ])
}

/// The `+` of a text's pieces, with a number for each `#`.
fn filled(dice: &mut Dice, text: &str) -> String {
    let pieces: Vec<_> = text.split('#').map(|piece| format!("\"{{{piece}}}\"")).collect();
    pieces[1..].iter().fold(pieces[0].clone(), |sum, piece| match dice.below(8) {
        0 => format!("{sum} + ( {} + {piece} )", number(dice)),
        _ => format!("{sum} + {} + {piece}", number(dice)),
    })
}

/// An `asCode` of the text, at once or by way of a variable, somewhere in a line.
fn use_of(dice: &mut Dice, text: &str) -> String {
    let (before, operand) = if dice.one_in(3) {
        (format!("u = ( {text} ) | "), "u".into())
    } else {
        (String::new(), format!("( {text} )"))
    };
    let places = [
        "@",
        "@",
        "@",
        "w = ( @ )",
        "print @",
        "print a @",
        "w = @",
        "print 2 * @ + 1",
        "print a + ( @ ) - b",
        "@ + 1",
    ];
    let rare = ["if @ | b ++ }", "if ( @ ) == 3 | b ++ }", "print asCode ( \"{x}\" + ( @ ) )", "asCode @"];
    let place = if dice.one_in(12) { dice.pick(&rare) } else { dice.pick(&places) };
    before + &place.replace('@', &format!("asCode {operand}"))
}

/// Numbers in code: as whole tokens and in names, and where they cannot be arguments.
fn spliced_arguments(dice: &mut Dice) -> String {
    let texts = [
        "b += # |",
        "b = #\\nc -= #\\nprint # + b",
        "x# = # | print x#",
        "t#_2 = ( # + 1 )",
        "# - # * # + a",
        "b += ( # + # + # + # ) |",
        "print #0 -# +# |",
        "x0# = 1 | y#_#_#_# = 2",
        "print ## |",
        "b = ( 7 / # ) | print b",
        "print # asCode \"{a ++ |}\"",
        "( asCode e ) + # + #",
        "\"{a}\" # + #",
        "if # > 2 | b += # }",
        "loop j = 0 | j < 2 | j ++ | x# = j }",
        "asCode ( \"{b -= }\" + # + \"{ |}\" ) | c += #",
        "# ) + ( #",
        "#",
    ];
    let line = match dice.below(5) {
        0 => "asCode ( \"{p = }\" + ( k % 5 ) + \"{ | }\" + q + \"{}\" )".into(),
        _ => {
            let text = dice.pick(&texts);
            let text = filled(dice, text);
            use_of(dice, &text)
        }
    };
    format!("loop k = 0 | k < {} | k ++ | {line} }}\n", laps(dice))
}

/// Names that are kept in variables, and lead to one another.
fn linked_names(dice: &mut Dice) -> String {
    let names = ["node#", "node#", "n#_#", "#", "n#.#.#", "n#_#_#_#", "n0#", "n##", "a_long_name_for_#"];
    let (name, field) = (dice.pick(&names), dice.pick(&["\"{.next}\"", "\"{_7}\"", "\"{0}\"", "s", "( k % 3 )"]));
    let (name, end) = (filled(dice, name), dice.pick(&["\"{nil}\"", "\"{node0}\"", "\"{the_very_end}\""]));
    format!(
        "head = {end}\nloop k = 0 | k < {0} | k ++ | u = ( {name} ) | asCode ( u + {field} ) = head | head = u }}\n\
         loop k = 0 | k < {0} | k ++ | if head != {end} | link = ( head + {field} ) | head = ( asCode link ) }} }}\n",
        laps(dice)
    )
}

/// Some are short and some long, some are built, and some are more than a name.
const WORDS: &str = "word0 = \"{up}\" | word1 = \"{seven_b}\" | word2 = \"{eight_by}\" | word3 = ( \"{eight}\" + \"{_by}\" ) \
    | word4 = \"{é}\" | word5 = \"{a}\" | word6 = \"{}\" | word7 = \"{w1}\" | word8 = \"{ + 1}\" | word9 = \"{ | b ++}\"";

/// Variables and programs that are found by words.
fn words(dice: &mut Dice) -> String {
    let kinds = dice.pick(&[2, 6, 7, 8, 10]);
    let word = |index: &str| format!("( asCode ( \"{{word}}\" + ( {index} % {kinds} ) ) )");
    let (one, two, three) = (word("k"), word("k / 3"), word("k / 7 + i0"));
    let name = match dice.below(6) {
        0 => format!("\"{{do_}}\" + {one}"),
        1 => format!("{one} + {two} + {three}"),
        4 => format!("\"{{pair_}}\" + {one} + \"{{_}}\" + ( {two} + {three} )"),
        2 => format!("\"{{count_of_}}\" + ( {one} + {two} + {three} )"),
        3 => format!("\"{{seen}}\" + ( {one} + ( k % 3 ) + k + {two} )"),
        _ => format!("( s + {one} + {three} )"),
    };
    let uses = [
        "asCode ( @ ) = k",
        "print asCode ( @ )",
        "asCode ( @ ) += k",
        "asCode ( @ ) = \"{c ++ |}\" | asCode asCode ( @ )",
    ];
    format!("loop k = 0 | k < {} | k ++ | {} }}\n", laps(dice), dice.pick(&uses).replace('@', &name))
}

/// Text that is gathered piece by piece, and differs on each lap.
fn text_that_runs_once(dice: &mut Dice) -> String {
    let pieces = [
        " + #",
        " * ( a - # )",
        " / ( # )",
        " % 7",
        " - x1",
        " + ( b = # )",
        " + ( b ++ )",
        " | b += #",
        "\\nx# = a",
        " | if b > # | c -- } a",
        " | if false | if true | c = 0 } 1 } b",
        " < # == true",
    ];
    let misfits = [
        " +",
        " )",
        " 5",
        " + s",
        " | print b",
        " | print b ( c ++ ) s",
        " | loop | false | | }",
        " | if a",
        " }",
        " + 007",
        " + 9999999999",
        "\\b",
        " ++",
    ];
    let first = dice.pick(&["#", "a", "( b )", "c = #", "if k > 70 | b", "| a", "print #", "print a b"]);
    let mut line = format!("u = ( {} )", filled(dice, first));
    for _ in 0..dice.below(4) {
        let piece = if dice.one_in(8) { dice.pick(&misfits) } else { dice.pick(&pieces) };
        line += &format!(" | u += ( {} )", filled(dice, piece));
    }
    if dice.one_in(4) {
        line += " | u = ( \"{( }\" + u + \"{ )}\" )";
    }
    if dice.one_in(4) {
        // The same few strings come again, but more of them than an inline cache holds.
        return format!(
            "loop k = 0 | k < 70 | k ++ | {line} | asCode ( \"{{text}}\" + k ) = u }}\n\
             loop k = 0 | k < 210 | k ++ | u = ( asCode ( \"{{text}}\" + ( k % 70 ) ) ) | {} }}\n",
            use_of(dice, "u")
        );
    }
    line += &format!(" | u += \"{{{}}}\"", if first.starts_with("if") { " }" } else { "         " });
    format!("loop k = 0 | k < {} | k ++ | {line} | {} }}\n", laps(dice), use_of(dice, "u"))
}

/// Equal and nearly equal texts, each held in another way.
fn compared_strings(dice: &mut Dice) -> String {
    let text =
        dice.pick(&["k#", "#", "abcde#", "name_number_#", "# #", "#_#", "a long text, #", "abcdefg", "abcdefgh"]);
    let side = |dice: &mut Dice| {
        let whole = text.replace('#', dice.pick(&["1", "2", "12"]));
        let (start, end) = whole.split_at(dice.below(whole.len()));
        match dice.below(4) {
            0 => format!("\"{{{whole}}}\""),
            1 => format!("( \"{{{start}}}\" + \"{{{end}}}\" )"),
            2 => format!("( \"{{{}}}\" )", text.replace('#', "}\" + ( k / 10 ) + ( k % 10 ) + \"{")),
            _ => format!("( \"{{{}}}\" )", text.replace('#', "}\" + k + \"{")),
        }
    };
    let (left, right, operator) = (side(dice), side(dice), dice.pick(&["==", "!="]));
    format!("loop k = 0 | k < 14 | k ++ | u = {left} | if u {operator} {right} | b += k }} }}\n")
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
