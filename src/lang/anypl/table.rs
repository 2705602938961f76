//! How each command is spelt, and what it means. The parser, `explain` and the manual all go by this.

use std::sync::LazyLock;

use super::command::Way::{Back, Forward};
use super::command::{
    Action, Command, Condition, Coordinate, Distance, M1, Operation, Origin, Pattern, Swap, Variable,
};
use crate::lang::Reference;

/// A family of commands. The n-th of `spellings` has the n-th of `operands` for `{}` in `meaning`.
pub struct Entry<T> {
    spellings: &'static str,
    operands: &'static [&'static str],
    meaning: &'static str,
    decode: fn(u8) -> T,
}

const fn one<T>(spellings: &'static str, meaning: &'static str, decode: fn(u8) -> T) -> Entry<T> {
    Entry { spellings, operands: &[], meaning, decode }
}

const fn family<T>(
    spellings: &'static str,
    operands: &'static [&'static str],
    meaning: &'static str,
    decode: fn(u8) -> T,
) -> Entry<T> {
    Entry { spellings, operands, meaning, decode }
}

const ALL: &[&str] = &["m1", "m2", "m3", "m4", "m5", "m6", "m7", "m8"];
const FROM_M2: &[&str] = ALL.split_at(1).1;
const POWERS: &[&str] = &["2", "4", "8", "16", "32", "64", "128"];
const FROM_0: &[&str] = &["0", "1", "2", "3", "4", "5", "6", "7", "8"];
const FROM_1: &[&str] = FROM_0.split_at(1).1;

/// The commands at x:1, x:2, x:3 and x:4.
pub const COMMANDS: [&[Entry<Command>]; 4] = [TAPE, VARIABLES, CONTROL, ARITHMETIC];

#[rustfmt::skip]
const TAPE: &[Entry<Command>] = &[
    one("<", "move left", |_| Command::Move(Back)),
    one(">", "move right", |_| Command::Move(Forward)),
    one("d", "move left by m1", |_| Command::MoveByM1(Back)),
    one("i", "move right by m1", |_| Command::MoveByM1(Forward)),
    one("|", "lock the pointer", |_| Command::LockPointer(true)),
    one("-", "unlock the pointer", |_| Command::LockPointer(false)),
    family("12345678", ALL, "{} = cell, then move right", |n| Command::FetchAndMove(Variable(n))),
    one("p", "pop eight values, into m1 first", |_| Command::PopAll(Forward)),
    one("u", "push all variables, m1 first", |_| Command::PushAll(Forward)),
    one("S", "write characters m2 to m3 of the label m1 rows up to the tape, moving right", |_| Command::LabelToTape(Back)),
    one("T", "write characters m2 to m3 of the label m1 rows down to the tape, moving right", |_| Command::LabelToTape(Forward)),
    one("R", "push characters m2 to m3 of the label m1 rows up", |_| Command::LabelToStack(Back)),
    one("I", "push characters m2 to m3 of the label m1 rows down", |_| Command::LabelToStack(Forward)),
    one(".", "nothing", |_| Command::Nothing),
];

#[rustfmt::skip]
const VARIABLES: &[Entry<Command>] = &[
    family("abcdefgh", ALL, "{} -= cell", |n| Command::SubtractCell(Variable(n))),
    family("ABCDEFGH", ALL, "{} += cell", |n| Command::AddCell(Variable(n))),
    family("12345678", ALL, "{} += 1", |n| Command::Increment(Variable(n))),
    one("<", "m1 -= 1", |_| Command::DecrementM1),
    one("=", "exchange m1 and the cell", |_| Command::ExchangeWithCell),
    family("ijklmno", FROM_M2, "{} = m1", |n| Command::Copy { from: M1, to: Variable(n + 1) }),
    family("IJKLMNO", FROM_M2, "m1 = {}", |n| Command::Copy { from: Variable(n + 1), to: M1 }),
    family("pqrstuv", POWERS, "m1 += {}, or set m1 to that if m2 is 0", |n| Command::SetOrChange(Forward, 2 << n)),
    family("PQRSTUV", POWERS, "m1 -= {}, or set m1 to that if m2 is 0", |n| Command::SetOrChange(Back, 2 << n)),
    one(".", "nothing", |_| Command::Nothing),
];

#[rustfmt::skip]
const CONTROL: &[Entry<Command>] = &[
    one("i", "read a byte into m1", |_| Command::Read),
    one("o", "write m1 as a byte", |_| Command::Write),
    family("12345678", ALL, "lock {}", |n| Command::Lock(Variable(n))),
    family("abcdefgh", ALL, "unlock {}", |n| Command::Unlock(Variable(n))),
    one("L", "lock the variables whose bits are set in the cell", |_| Command::LockByCell),
    one("U", "unlock the variables whose bits are set in the cell", |_| Command::UnlockByCell),
    one("S", "swap quadrasets m1 and m2 of this row", |_| Command::Swap(Swap::Here)),
    one("W", "swap quadrasets m1 and m2, m3 rows up", |_| Command::Swap(Swap::FromHere(Back))),
    one("I", "swap quadrasets m1 and m2, m3 rows down", |_| Command::Swap(Swap::FromHere(Forward))),
    one("T", "swap quadrasets m1 and m2, m3 rows up from the target", |_| Command::Swap(Swap::FromTarget(Back))),
    one("C", "swap quadrasets m1 and m2, m3 rows down from the target", |_| Command::Swap(Swap::FromTarget(Forward))),
    one("H", "swap quadrasets m2 and m3 of this row", |_| Command::Swap(Swap::HereByM2AndM3)),
    one(".", "nothing", |_| Command::Nothing),
];

#[rustfmt::skip]
const ARITHMETIC: &[Entry<Command>] = &[
    one("s", "push the cell", |_| Command::PushCell),
    one("m", "push m1", |_| Command::PushM1),
    one("p", "pop into the cell", |_| Command::PopCell),
    family("12345678", ALL, "pop into {}", |n| Command::Pop(Variable(n))),
    one("A", "m1 += m2", |_| Command::Calculate(Operation::Add)),
    one("S", "m1 -= m2", |_| Command::Calculate(Operation::Subtract)),
    one("D", "m1 /= m2, rounding down", |_| Command::Divide),
    one("M", "multiply m1 by m2: low byte to m1, high byte to m2", |_| Command::Multiply),
    one("a", "move left if m1 is 0", |_| Command::MoveLeftIfZero),
    one("b", "move left if m1 is 0, else right", |_| Command::MoveLeftIfZeroElseRight),
    one("c", "move left by m1", |_| Command::MoveByM1(Back)),
    one("d", "move right by m1", |_| Command::MoveByM1(Forward)),
    one("e", "push 0 if m1 equals the cell, else 1", |_| Command::PushDiffersFromCell),
    one("f", "push 0 if m1 equals m2, else 1", |_| Command::PushDiffersFromM2),
    one("g", "exchange the top two values of the stack", |_| Command::ReverseTop),
    one("h", "invert the top of the stack", |_| Command::InvertTop),
    one("i", "m2 = m1, m1 = cell, pop into the cell, push m2", |_| Command::RollThroughCell),
    one("j", "m2 = m1, pop into m1, push the cell, cell = m2", |_| Command::RollThroughStack),
    one("k", "reset the count of the row that ran before this one", |_| Command::ResetPrevious),
    one("l", "reset the count of the row m1 up, unless m1 is 0", |_| Command::ResetByM1(Back)),
    one("n", "reset the count of the row m1 down, unless m1 is 0", |_| Command::ResetByM1(Forward)),
    one("P", "pop eight values, into m8 first", |_| Command::PopAll(Back)),
    one("U", "push all variables, m8 first", |_| Command::PushAll(Back)),
    one("B", "rotate m1 left by a bit", |_| Command::Calculate(Operation::RotateLeft)),
    one("C", "rotate m1 right by a bit", |_| Command::Calculate(Operation::RotateRight)),
    one("E", "m1 = m1 and m2", |_| Command::Calculate(Operation::And)),
    one("F", "m1 = m1 or m2", |_| Command::Calculate(Operation::Or)),
    one("G", "m1 = not (m1 and m2)", |_| Command::Calculate(Operation::Nand)),
    one("H", "m1 = not m1", |_| Command::Calculate(Operation::Not)),
    one("I", "m1 = m1 xor m2", |_| Command::Calculate(Operation::Xor)),
    one("J", "m1 = not (m1 or m2)", |_| Command::Calculate(Operation::Nor)),
    one("K", "m1 = not (m1 xor m2)", |_| Command::Calculate(Operation::Xnor)),
    one(".", "nothing", |_| Command::Nothing),
];

#[rustfmt::skip]
pub const CONDITIONS: &[Entry<Condition>] = &[
    one("-", "never", |_| Condition::Never),
    one("0", "always", |_| Condition::Always),
    family("12345678", ALL, "if {} is not 0", |n| Condition::NotZero(Variable(n))),
    one("N", "if the cell is 0", |_| Condition::CellIs(0)),
    one("Y", "if the cell is 1", |_| Condition::CellIs(1)),
    one("M", "if the cell is above m1", |_| Condition::CellAbove(M1)),
    one("L", "if the cell is below m1", |_| Condition::CellBelow(M1)),
    family("abcdefgh", ALL, "if the cell is above {}", |n| Condition::CellAbove(Variable(n))),
    family("ABCDEFGH", ALL, "if the cell is below {}", |n| Condition::CellBelow(Variable(n))),
];

#[rustfmt::skip]
pub const QUADRASETS: &[Entry<Coordinate>] = &[
    family("12345678", FROM_1, "quadraset {}", |n| Coordinate::Fixed(n + 1)),
    family("abcdefgh", ALL, "the quadraset in {}", |n| Coordinate::From(Variable(n))),
];

#[rustfmt::skip]
pub const NUMBERS: &[Entry<Coordinate>] = &[
    family("1234", FROM_1, "command {}", |n| Coordinate::Fixed(n + 1)),
    family("abcdefgh", ALL, "the command in {}", |n| Coordinate::From(Variable(n))),
];

#[rustfmt::skip]
pub const ACTIONS: &[Entry<Action>] = &[
    one(">", "jump 2 rows down", |_| Action::Jump(Origin::ThisRow, Forward, Distance::Fixed(2))),
    one("<", "jump 1 row up", |_| Action::Jump(Origin::ThisRow, Back, Distance::Fixed(1))),
    one("=", "jump to this row", |_| Action::Jump(Origin::ThisRow, Forward, Distance::Fixed(0))),
    family("012345678", FROM_0, "jump down by {}", |n| Action::Jump(Origin::ThisRow, Forward, Distance::Fixed(n))),
    family("abcdefgh", FROM_1, "jump up by {}", |n| Action::Jump(Origin::ThisRow, Back, Distance::Fixed(n + 1))),
    one("U", "jump m1 rows up", |_| Action::Jump(Origin::ThisRow, Back, Distance::M1)),
    one("D", "jump m1 rows down", |_| Action::Jump(Origin::ThisRow, Forward, Distance::M1)),
    one("L", "jump to the target", |_| Action::Jump(Origin::Target, Forward, Distance::Fixed(0))),
    one("I", "jump m1 rows up from the target", |_| Action::Jump(Origin::Target, Back, Distance::M1)),
    one("J", "jump m1 rows down from the target", |_| Action::Jump(Origin::Target, Forward, Distance::M1)),
    one("-", "jump up by the least variable that is not 0", |_| Action::Jump(Origin::ThisRow, Back, Distance::Least)),
    one("/", "jump up by the greatest variable", |_| Action::Jump(Origin::ThisRow, Back, Distance::Greatest)),
    one("+", "jump down by the least variable that is not 0", |_| Action::Jump(Origin::ThisRow, Forward, Distance::Least)),
    one("*", "jump down by the greatest variable", |_| Action::Jump(Origin::ThisRow, Forward, Distance::Greatest)),
    one(".", "end the program", |_| Action::End),
    one("i", "run m2 commands in direction m3", |_| Action::Run(Pattern::Line { repeated: false })),
    one("j", "run m2 commands in direction m3, m6 times", |_| Action::Run(Pattern::Line { repeated: true })),
    one("k", "run m4 lines of m2 commands in direction m3, each a step further in direction m5", |_| Action::Run(Pattern::Area { repeated: false })),
    one("l", "run m4 lines of m2 commands in direction m3, each a step further in direction m5, m6 times", |_| Action::Run(Pattern::Area { repeated: true })),
    one("m", "run m2 commands, popping a direction and a distance to each", |_| Action::Run(Pattern::FromStack)),
    one("n", "run two lines of m2 commands in turns, in directions m3 and m4", |_| Action::Run(Pattern::TwoLines { repeated: false })),
    one("o", "run two lines of m2 commands in turns, in directions m3 and m4, m6 times", |_| Action::Run(Pattern::TwoLines { repeated: true })),
];

/// What each byte means at each position.
pub struct Decoder {
    commands: [ByByte<Command>; 4],
    pub conditions: ByByte<Condition>,
    pub quadrasets: ByByte<Coordinate>,
    pub numbers: ByByte<Coordinate>,
    pub actions: ByByte<Action>,
}

type ByByte<T> = [Option<T>; 256];

/// At x:3 this is taken for `o`, with a warning.
pub const MISSPELT_WRITE: u8 = b'0';

pub static DECODER: LazyLock<Decoder> = LazyLock::new(|| {
    let mut commands = COMMANDS.map(by_byte);
    commands[2][usize::from(MISSPELT_WRITE)] = Some(Command::Write);
    Decoder {
        commands,
        conditions: by_byte(CONDITIONS),
        quadrasets: by_byte(QUADRASETS),
        numbers: by_byte(NUMBERS),
        actions: by_byte(ACTIONS),
    }
});

fn by_byte<T: Copy>(table: &[Entry<T>]) -> ByByte<T> {
    let mut decoded = [None; 256];
    for entry in table {
        for (index, spelling) in (0..).zip(entry.spellings.bytes()) {
            decoded[usize::from(spelling)] = Some((entry.decode)(index));
        }
    }
    decoded
}

/// The command that `spelling` stands for at x:`number + 1`.
#[inline]
pub fn command(number: usize, spelling: u8) -> Option<Command> {
    DECODER.commands[number][usize::from(spelling)]
}

pub fn meaning<T>(table: &[Entry<T>], spelling: char) -> Option<String> {
    let (entry, index) = table.iter().find_map(|entry| Some((entry, entry.spellings.find(spelling)?)))?;
    Some(entry.meaning.replace("{}", entry.operands.get(index).unwrap_or(&"")))
}

/// The same for a character at 8:`number + 1`.
pub fn ending_meaning(number: usize, spelling: char) -> Option<String> {
    match number {
        0 => meaning(CONDITIONS, spelling),
        1 => meaning(QUADRASETS, spelling),
        2 => meaning(NUMBERS, spelling),
        _ => meaning(ACTIONS, spelling),
    }
}

/// All spellings, for a message: `< > 1-8`.
pub fn allowed<T>(table: &[Entry<T>]) -> String {
    let brief = |entry: &Entry<T>| match entry.spellings.as_bytes() {
        [first, .., last] => format!("{}-{}", *first as char, *last as char),
        _ => entry.spellings.to_owned(),
    };
    table.iter().map(brief).collect::<Vec<_>>().join(" ")
}

pub fn reference() -> Vec<Reference> {
    fn lines<T>((position, table): (&'static str, &[Entry<T>])) -> impl Iterator<Item = Reference> {
        table.iter().map(move |entry| {
            let operands = &entry.operands[..entry.operands.len().min(entry.spellings.len())];
            let range = format!("{}…{}", operands.first().unwrap_or(&""), operands.last().unwrap_or(&""));
            Reference {
                position,
                spellings: entry.spellings.chars().map(String::from).collect(),
                meaning: entry.meaning.replace("{}", &range),
            }
        })
    }
    let commands = ["x:1", "x:2", "x:3", "x:4"].into_iter().zip(COMMANDS).flat_map(lines);
    let coordinates = [("8:2", QUADRASETS), ("8:3", NUMBERS)].into_iter().flat_map(lines);
    commands.chain(lines(("8:1", CONDITIONS))).chain(coordinates).chain(lines(("8:4", ACTIONS))).collect()
}
