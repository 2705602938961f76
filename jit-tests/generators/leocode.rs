use super::Dice;

const LETTERS: &str = "αβγδε";

/// Enough for a long run.
const MANY_LAPS: &str = "`1e6`";

pub fn program(dice: &mut Dice) -> String {
    let players = dice.count(5).min(dice.count(6));
    match dice.below(12) {
        0 | 1 => maze(dice, players),
        2..=4 => team(dice),
        _ => (0..players).map(|player| ring(dice, player, |dice| Track::straight(&dice.some(10, phrase)))).collect(),
    }
}

/// Code on one line, and below it the ways back of its loops.
#[derive(Default)]
struct Track {
    code: String,
    below: String,
}

impl Track {
    fn straight(code: &str) -> Self {
        Self::default().then(code)
    }

    fn then(mut self, code: &str) -> Self {
        self.code += code;
        self.below += &" ".repeat(code.chars().count());
        self
    }

    /// Repeats `body` until it leaves a 0.
    fn repeat(mut self, body: &str) -> Self {
        self.code += &format!("→{body}?↓");
        self.below += &format!("↑{}←", " ".repeat(body.chars().count() + 1));
        self
    }
}

/// Counts its laps in a cell of its own, so that the stack is free for anything.
fn ring(dice: &mut Dice, player: usize, body: impl FnOnce(&mut Dice) -> Track) -> String {
    let (laps, counter) = (
        if dice.one_in(12) { MANY_LAPS } else { ["3", "7", "F", "FF+", "A5*"][dice.count(5) - 1] },
        format!("{}m", player + 1),
    );
    lapping(dice, player, &format!("{counter}{laps}G"), body, &format!("{counter}:P(G{counter}P"))
}

fn lapping(dice: &mut Dice, player: usize, setup: &str, body: impl FnOnce(&mut Dice) -> Track, test: &str) -> String {
    let letter = LETTERS.chars().nth(player).unwrap();
    let start = format!("{letter}{setup}{}→", dice.pick(&["", "123", "1234567", "`0.5`n7"]));
    let Track { code, below } = body(dice).then(test).then("?");
    let (indent, length) = (" ".repeat(start.chars().count() - 1), code.chars().count());
    let ending = dice.pick(&["z", "z", "z", "#z", "l#z", "b", "n.", "1mP2mP+#z", "2m1Gz"]);
    format!("{start}{code}↓{ending}\n{indent} {below}\n{indent}↑{}←\n", " ".repeat(length))
}

/// Players whose laps differ, and who work alone between their meetings. The last one may end it all early.
fn team(dice: &mut Dice) -> String {
    let (players, laps, protocol) =
        (2 + dice.below(3), dice.pick(&["F", "A3*", "A6*", "F", "A3*", MANY_LAPS]), dice.below(4));
    let player = |player: usize| {
        let counter = format!("{}m", player + 1);
        let body = |dice: &mut Dice| match protocol {
            0 => work(dice, Track::default(), player),
            1 => mailboxes(dice, player, players),
            2 => token(dice, player, players),
            _ => queue(dice, player, players),
        };
        let mut meddled = dice.some(1, |dice| if dice.one_in(4) { phrase(dice) } else { String::new() });
        meddled += &format!("{counter}:P(G{counter}P0>");
        lapping(dice, player, &format!("{counter}{laps}G"), body, &meddled)
    };
    (0..players).map(player).collect()
}

/// Waits for a number in its own cell, and hands one on to the next player's.
fn mailboxes(dice: &mut Dice, player: usize, players: usize) -> Track {
    let mut track = Track::straight("7");
    if player > 0 {
        track = wait_while(dice, track, &format!("{player}P~")).then(&format!("{player}P+{player}0G"));
    }
    track = work(dice, track, player);
    let next = player + 1;
    if next == players {
        return track.then("#");
    }
    wait_while(dice, track, &format!("{next}P")).then(&format!("7S){next}$G"))
}

/// All wait for one cell, each for its own number.
fn token(dice: &mut Dice, player: usize, players: usize) -> Track {
    let track = match dice.below(5) {
        0 | 3 => wait_while(dice, Track::default(), &format!("0P{player}-")),
        4 => wait_while(dice, Track::default(), &format!("{player}0P=~")),
        1 => wait_while(dice, Track::straight(&player.to_string()), ":0P=~").then(";"),
        _ => wait_while(dice, Track::straight("0"), &format!(":P{player}-")).then(";"),
    };
    let next = if dice.one_in(2) { ((player + 1) % players).to_string() } else { format!("0P){players}%") };
    work(dice, track, player).then(&format!("{player}#{}0{next}G", dice.pick(&["", "", "", "0nG", "0`0.5`G"])))
}

/// Each counts its items in a cell, and may be neither ahead of the player before it nor far ahead of the next.
fn queue(dice: &mut Dice, player: usize, players: usize) -> Track {
    let mut track = Track::default();
    if player > 0 {
        track = wait_while(dice, track, &format!("{}P{player}P=", player - 1));
    }
    if player + 1 < players {
        track = wait_while(dice, track, &format!("{player}P{}P-3>", player + 1));
    }
    work(dice, track, player).then(&format!("{player}#{player}{player}P)G"))
}

/// A spin, or a loop that is nearly one.
fn wait_while(dice: &mut Dice, track: Track, condition: &str) -> Track {
    let harmless = ["", "", "", " ", "     ", "$$", "1;", "!x", "9P;"];
    let near_misses = [")", "$", ":", ";1", "xx", "x", "l;", "99P)G", "uu:;", "0m+"];
    let extra = if dice.one_in(5) { dice.pick(&near_misses) } else { dice.pick(&harmless) };
    track.repeat(&format!("{extra}{condition}"))
}

/// What others cannot notice, unless a cell turns out not to be the player's own.
fn work(dice: &mut Dice, track: Track, player: usize) -> Track {
    let (counter, own) = (format!("{}m", player + 1), format!("{:X}m", player + 8));
    let track = track.then(&" ".repeat(dice.below(9)));
    match dice.below(8) {
        0 => track,
        1 | 2 => track.then(&format!("{counter}P7S)")).repeat("$3*)`255`S$(:").then(";"),
        3 => track.then(&format!("{counter}P3S)")).repeat(":1S?)(:2/[$;:").then(";"),
        4 => track.then(&format!("{own}4G")).repeat(&format!("){own}:P(G{own}P")),
        5 => track.then(&format!("{counter}P9=Fm*m7m+:P)G{own}:P)G")),
        6 => track.then(&format!("{counter}P5=m7m+P+")),
        _ => track.then("3").repeat(":(:").then(dice.pick(&["", ";;;;", ",+", "@;", "g", "wL"])),
    }
}

fn phrase(dice: &mut Dice) -> String {
    let pick = |dice: &mut Dice, choices: &[&str]| dice.pick(choices).to_owned();
    match dice.feature(&[8, 8, 5, 4, 4, 3, 2, 2, 2, 2, 3, 1, 2, 2, 2]) {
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
                "0m\"ab\"0m\"c\"J",
                "1mPw0\",\"J1mP7*wJ",
                "1mP4-wv",
                "1mP2/wv",
                "1mP`1e14`*wv",
                "1mP`1e15`*wL",
                "1mP3-0\"xyz\"K",
                "0\"1\"`48.5`v",
                "00v",
                "0\"ok\"..;",
            ],
        ),
        10 => pick(dice, &["'+y", "1S'*+y", "3S'(+y", "'?y)", "'1'yy", "'Py", "ny", "'ry", "',y", "'.y", "'#y", "'Gy"]),
        11 => pick(dice, &["9h", "Fh", "ih", "l3+h"]),
        12 => format!("1mP{}{}{}%", number(dice), dice.letter("**+-/"), number(dice)),
        13 => executed(dice),
        _ => pick(dice, &[" ", "   ", "é", "d1bd", "→", "       "]),
    }
}

/// A `y` that executes another character on each lap, as in an interpreter.
fn executed(dice: &mut Dice) -> String {
    let letters = if dice.one_in(3) { "12+*:$sc^%PG#.,?!xuqhywLé" } else { "0127F+-*/:$;()m[<~OjSl" };
    let code: String = (0..8).map(|_| dice.letter(letters)).collect();
    format!("1mP{}S0\"{code}\"Ky", dice.pick(&["7", "7", "F"]))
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
    dice.pick(&[
        "0",
        "0",
        "1",
        "2",
        ":7S",
        "1mP",
        "1mP`900`*",
        "`1e12`",
        "`-70000`",
        "1mP`1e9`*",
        "n",
        "`3e15`m",
        "1mP3/m",
    ])
}

fn maze(dice: &mut Dice, players: usize) -> String {
    let (width, height) = (5 + dice.below(12), 1 + dice.below(6));
    let mut cells: Vec<char> =
        (0..width * height).map(|_| dice.letter("      →←↑↓↔↕↕??!0123+-:;$)(#GP\"'`dquxlOyz")).collect();
    LETTERS.chars().take(players).for_each(|letter| cells[dice.below(width * height)] = letter);
    cells.chunks(width).map(|line| String::from_iter(line) + "\n").collect()
}
