//! Names that were meant as something else. Any word that is not known is a variable, so such slips are legal.

use rustc_hash::FxHashSet;

use super::outline::is_set;
use super::table;
use super::token::{self, Operator, Symbol, Token, Word};
use crate::source::{Confusable, Diagnostics, abridged};

const COMMENT_MARKS: [&str; 3] = ["#", "//", "/*"];
const WRITE_A_COMMENT: &str = "a string on a line of its own does nothing: `\"{ note }\"`";

/// Words of other languages, and what to write instead.
const FOREIGN_WORDS: &[(&[&str], &str)] = &[
    (&[">="], "write `a < b == false`"),
    (&["<="], "write `a > b == false`"),
    (&["==="], "write `==`"),
    (&["!==", "<>"], "write `!=`"),
    (&[":="], "write `=`"),
    (&["**", "^"], "multiply in a loop"),
    (&["and", "&&", "&"], "put one `if` inside another"),
    (&["or", "||"], "set a variable to `true` in one `if` for each case, and test that"),
    (&["not", "!"], "write `== false` after the condition"),
    (&["else", "elif", "elseif"], "close the block with `}`, and open a second `if` with the opposite condition"),
    (&["while", "for"], "write `loop start | condition | step |`; the start and the step may be empty"),
    (&["break", "continue", "return"], "let a loop's condition or an `if` test a variable"),
    (&["let", "var", "int"], "leave it out: `x = 1` makes a variable"),
    (&["end", "endif"], "write `}`"),
    (&["input"], "write `userInput`"),
    (&["echo", "println", "puts"], "write `print`"),
];

/// Keywords, which are known in this letter case only.
const KEYWORDS: [&str; 7] = ["true", "false", "print", "userInput", "asCode", "if", "loop"];

/// A word that holds one of these was probably meant as several.
const PUNCTUATION: &str = "=+-*/%<>!()|{};";

/// Longer names are not compared or taken apart, which takes quadratic time.
const MAX_NAME_BYTES: usize = 64;

/// Only so many unset names are compared with all that are set.
const MAX_SUGGESTIONS: usize = 100;

pub fn hint(text: &str, hints: &mut Diagnostics) {
    let lines: Vec<_> = token::lines(text, 0).map(Vec::from_iter).collect();
    let (variables, mut hinted) = (Variables::of(&lines), FxHashSet::default());
    for line in lines.iter().filter(|line| !is_prose(line)) {
        for (index, token) in line.iter().enumerate() {
            let Word::Name(name) = token.word else { continue };
            if variables.is_meant(name) || name.chars().any(|character| Confusable::of(character).is_some()) {
                continue;
            }
            if COMMENT_MARKS.iter().any(|mark| name.starts_with(mark)) {
                hints.hint(token.span, "this starts no comment, and is taken for a variable").help(WRITE_A_COMMENT);
                break;
            }
            let finding = misread(name).or_else(|| {
                let is_first = !is_compared(line, index) && hinted.insert(name);
                is_first.then(|| variables.never_set(name, hinted.len() <= MAX_SUGGESTIONS))?
            });
            if let Some((message, help)) = finding {
                hints.hint(token.span, message).help(help);
            }
        }
    }
}

/// A line that starts with two plain words is a remark, and has a warning already.
fn is_prose(line: &[Token]) -> bool {
    let [Token { word: Word::Name(first), .. }, Token { word: Word::Name(_), .. }, ..] = line else { return false };
    first.chars().all(char::is_alphabetic) && misread(first).is_none()
}

/// An unset variable holds `unset`, and a comparison may well ask for that.
fn is_compared(line: &[Token], index: usize) -> bool {
    let compares =
        |token: &Token| matches!(token.word, Word::Symbol(Symbol::Operator(Operator::Equal | Operator::Unequal)));
    let is_unset = |token: &Token| matches!(token.word, Word::Name("unset") | Word::Text("unset"));
    let nearby = &line[index.saturating_sub(2)..line.len().min(index + 3)];
    nearby.iter().any(compares) && nearby.iter().any(is_unset)
}

/// What is wrong with a name that was not meant as one, and what to write.
fn misread(name: &str) -> Option<(String, String)> {
    let shown = abridged(name);
    let unknown =
        |help: String| (format!("there is no `{shown}` in this language, so it is taken for a variable"), help);
    if let Some((_, help)) = FOREIGN_WORDS.iter().find(|(words, _)| words.contains(&name)) {
        return Some(unknown((*help).into()));
    }
    if let Some(keyword) = KEYWORDS.iter().find(|keyword| keyword.eq_ignore_ascii_case(name)) {
        return Some(unknown(format!("write `{keyword}`")));
    }
    if name.contains('.') && name.parse::<f64>().is_ok() {
        let help = "count in a smaller unit, such as hundredths";
        return Some((format!("there are no fractions, so `{shown}` is taken for a variable"), help.into()));
    }
    let words: Vec<_> = split(name).filter(|word| *word != ";").collect();
    (name.contains(|character| PUNCTUATION.contains(character))).then(|| {
        let help =
            if words.is_empty() { "leave it out".into() } else { format!("write `{}`", abridged(&words.join(" "))) };
        (format!("`{shown}` is one name, since only blanks separate words"), help)
    })
}

/// The words that a name would be, with blanks around its punctuation.
fn split(name: &str) -> impl Iterator<Item = &str> {
    let (mut rest, mut follows_operand) = (name, false);
    std::iter::from_fn(move || {
        let is_punctuation = |character| PUNCTUATION.contains(character);
        let is_signed =
            !follows_operand && rest.starts_with('-') && rest[1..].starts_with(|next: char| next.is_ascii_digit());
        let length = match rest.chars().next()? {
            first if is_signed || !is_punctuation(first) => {
                rest[first.len_utf8()..].find(is_punctuation).map_or(rest.len(), |at| first.len_utf8() + at)
            }
            _ if rest
                .get(..2)
                .is_some_and(|pair| table::symbol(pair.as_bytes()).is_some() || pair == "<=" || pair == ">=") =>
            {
                2
            }
            _ => 1,
        };
        let word = &rest[..length];
        (rest, follows_operand) = (&rest[length..], word == ")" || !word.ends_with(is_punctuation));
        Some(word)
    })
}

/// Which names get a value, as far as the text tells.
#[derive(Default)]
struct Variables<'a> {
    set: FxHashSet<&'a str>,
    /// Those that would be set, were it not for a missing blank. That has a hint of its own.
    meant_to_be_set: FxHashSet<&'a str>,
    /// The words inside strings, which `asCode` may run, alone or joined with one another and with numbers.
    fragments: FxHashSet<&'a str>,
    has_as_code: bool,
    has_input: bool,
}

impl<'a> Variables<'a> {
    fn of(lines: &[Vec<Token<'a>>]) -> Self {
        let mut variables = Self::default();
        for line in lines {
            for (index, token) in line.iter().enumerate() {
                match token.word {
                    Word::Name(name) if is_set(&line[index + 1..]) => _ = variables.set.insert(name),
                    Word::Name(name) if name.contains('=') => variables.meant_to_be_set.extend(split(name).next()),
                    Word::Text(text) if line.len() > 1 => variables.fragments.extend(words_in(text)),
                    Word::Symbol(Symbol::AsCode) => variables.has_as_code = true,
                    Word::Symbol(Symbol::Input) => variables.has_input = true,
                    _ => {}
                }
            }
        }
        variables
    }

    fn is_meant(&self, name: &str) -> bool {
        name == "unset" || self.set.contains(name) || (self.has_as_code && self.can_be_spelt(name))
    }

    /// Whether joining fragments and numbers can give `name`. Input may supply any ending.
    fn can_be_spelt(&self, name: &str) -> bool {
        if name.len() > MAX_NAME_BYTES {
            return true;
        }
        let is_piece = |piece: &str| self.fragments.contains(piece) || piece.parse::<i32>().is_ok();
        let mut ends = vec![0];
        for end in (1..=name.len()).filter(|&end| name.is_char_boundary(end)) {
            if ends.iter().any(|&start| is_piece(&name[start..end])) {
                ends.push(end);
            }
        }
        let has_prefix = || ends[1..].iter().any(|&end| name[..end].parse::<i32>().is_err());
        ends.last() == Some(&name.len()) || (self.has_input && has_prefix() && misread(name).is_none())
    }

    fn never_set(&self, name: &str, suggests: bool) -> Option<(String, String)> {
        let likeness = |other: &&str| strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase());
        let candidates =
            self.set.iter().copied().filter(|other| suggests && other.len().max(name.len()) <= MAX_NAME_BYTES);
        let nearest = candidates.min_by_key(|other| (likeness(other), *other));
        let message = format!("`{}` is read, but never set", abridged(name));
        match nearest.filter(|nearest| likeness(nearest) <= (name.chars().count() + 1) / 3) {
            _ if self.meant_to_be_set.contains(name) => None,
            Some(nearest) => Some((message, format!("`{nearest}` is set: write that, if it is what was meant"))),
            // What is typed may set any name.
            None if self.has_as_code && self.has_input => None,
            None => Some((message, "give it a value first: until then it holds the string `unset`".into())),
        }
    }
}

/// Nested strings may be run too, so their marks only separate words.
fn words_in(text: &str) -> impl Iterator<Item = &str> {
    let pieces = text.split("\\n").flat_map(|piece| piece.split("\"{")).flat_map(|piece| piece.split("}\""));
    pieces.flat_map(str::split_whitespace)
}
