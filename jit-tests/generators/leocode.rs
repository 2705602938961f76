use super::Dice;

pub fn program(dice: &mut Dice) -> String {
    let players = dice.count(5).min(dice.count(6));
    if dice.one_in(6) {
        return maze(dice, players);
    }
    "αβγδε".chars().take(players).zip(0..).map(|(letter, number)| ring(dice, letter, number)).collect()
}

/// Counts its laps in a cell of its own, so that the stack is free for anything.
fn ring(dice: &mut Dice, letter: char, number: u32) -> String {
    let (laps, counter) = (["3", "7", "F", "FF+", "A5*"][dice.count(5) - 1], format!("{}m", number + 1));
    let start = format!("{letter}{counter}{laps}G{}→", dice.pick(&["", "123", "1234567", "`0.5`n7"]));
    let body = dice.some(10, phrase);
    let test = format!("{counter}:P(G{counter}P?↓");
    let (indent, length) = (start.chars().count() - 1, body.chars().count() + test.chars().count());
    let ending = dice.pick(&["z", "z", "#z", "l#z", "b"]);
    format!("{start}{body}{test}{ending}\n{}↑{}←\n", " ".repeat(indent), " ".repeat(length - 1))
}

fn phrase(dice: &mut Dice) -> String {
    let pick = |dice: &mut Dice, choices: &[&str]| dice.pick(choices).to_owned();
    match dice.feature(&[8, 8, 5, 4, 4, 3, 2, 2, 2, 2, 2, 1, 2, 2]) {
        0 => number(dice),
        1 => format!(
            "{}{}",
            if dice.one_in(2) { number(dice) } else { String::new() },
            dice.letter("+-*/+-*%<=>&|STV{}^_")
        ),
        2 => dice.letter(":;$jko()m~U[]\\lsct").into(),
        3 => format!("{}P", address(dice)),
        4 => format!("{}$G", address(dice)),
        5 => pick(dice, &["00P)G", "0P?)", ":?:", "?(", "2%?!", "!x", "1P0P<?m"]),
        6 => pick(dice, &[":#", "#A.", "'a.", ",", "@", "7S`48`+."]),
        7 => pick(dice, &["0O", "1O", "3O", "O", "3SO", "f", "r", "g", "a"]),
        8 => format!("{0}{1}{0}", dice.letter("qquxHI"), dice.some(3, phrase)),
        9 => pick(
            dice,
            &[
                "0\"ab\"L",
                "wv",
                "wL",
                ":w$wJL",
                "wvwvwvwL",
                "0\"a\"0\"bab\"M",
                "10\"xy\"K",
                "J",
                "0\"cc\"0\"b\"0\"abb\"NL",
                "130\"abcde\"Y",
                "QL",
                "0\"17\"1mPwJv",
                "1mPw0\"1\"1mPwN",
                "52m1mP:*wY",
                "N",
            ],
        ),
        10 => pick(dice, &["'+y", "1S'*+y", "3S'(+y", "'?y)", "'1'yy", "'Py", "ny", "'ry", "',y", "'.y", "'#y", "'Gy"]),
        11 => pick(dice, &["9h", "Fh", "ih", "l3+h"]),
        12 => format!("1mP{}{}{}%", number(dice), dice.letter("**+-/"), number(dice)),
        _ => pick(dice, &[" ", "   ", "é", "d1bd", "→", "       "]),
    }
}

fn number(dice: &mut Dice) -> String {
    let odd = [
        "`0.1`",
        "`-3`",
        "`1e18`",
        "`9007199254740993`",
        "`9007199254740991`",
        "`4294967296`",
        "`-1e300`",
        "i",
        "n",
        "p",
        "0m",
        "'a",
        "`64`",
    ];
    if dice.one_in(4) { dice.pick(&odd).into() } else { dice.letter("01234567ACF").into() }
}

fn address(dice: &mut Dice) -> &'static str {
    dice.pick(&["0", "0", "1", "2", ":7S", "1mP", "1mP`900`*", "`1e12`", "`-70000`", "1mP`1e9`*"])
}

fn maze(dice: &mut Dice, players: usize) -> String {
    let (width, height) = (5 + dice.below(12), 1 + dice.below(6));
    let mut cells: Vec<char> =
        (0..width * height).map(|_| dice.letter("      →←↑↓↔↕↕??!0123+-:;$)(#GP\"'`dquxlOyz")).collect();
    "αβγδε".chars().take(players).for_each(|letter| cells[dice.below(width * height)] = letter);
    cells.chunks(width).map(|line| String::from_iter(line) + "\n").collect()
}
