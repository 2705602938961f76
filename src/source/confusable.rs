//! Characters that come with pasted text, and are not what they look like.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Confusable {
    Invisible,
    /// A blank that is not the space.
    Blank,
    CurlyQuote(char),
    /// A sign that looks like this text.
    Sign(&'static str),
    /// A letter of another script that looks like this Latin one.
    Letter(char),
    /// The East Asian form of this ASCII character.
    FullWidth(char),
}

/// Cyrillic and Greek letters, each above the Latin one that it looks like.
const FOREIGN_TWINS: &str = "аеорсухіјѕАВЕКМНОРСТХІЈЅοΑΒΕΖΗΙΚΜΝΟΡΤΥΧ";
const LATIN_TWINS: &str = "aeopcyxijsABEKMHOPCTXIJSoABEZHIKMNOPTYX";

impl Confusable {
    pub fn of(character: char) -> Option<Self> {
        Some(match character {
            '\t' | '\n' => return None,
            _ if character.is_control() => Self::Invisible,
            _ if character.is_ascii() => return None,
            _ if character.is_whitespace() => Self::Blank,
            '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{180e}' | '\u{3164}' | '\u{feff}' => Self::Invisible,
            '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}' => Self::Invisible,
            '\u{fe00}'..='\u{fe0f}' | '\u{e0000}'..='\u{e01ef}' => Self::Invisible,
            '‘' | '’' | '‚' | '‛' => Self::CurlyQuote('\''),
            '“' | '”' | '„' | '‟' => Self::CurlyQuote('"'),
            '！'..='～' => Self::FullWidth(char::from_u32(u32::from(character) - u32::from('！') + u32::from('!'))?),
            _ => Self::sign(character).or_else(|| {
                FOREIGN_TWINS
                    .chars()
                    .zip(LATIN_TWINS.chars())
                    .find(|twins| twins.0 == character)
                    .map(|twins| Self::Letter(twins.1))
            })?,
        })
    }

    fn sign(character: char) -> Option<Self> {
        Some(Self::Sign(match character {
            '‐'..='―' | '−' => "-",
            '…' => "...",
            '·' | '․' => ".",
            '′' | '´' | 'ʼ' => "'",
            '″' => "\"",
            '×' | '∗' => "*",
            '÷' | '⁄' | '∕' => "/",
            '‹' | '〈' => "<",
            '›' | '〉' => ">",
            '≠' => "!=",
            '¦' | '∣' | '│' => "|",
            '\u{37e}' => ";",
            '⟵' | '⇐' | '⬅' => "←",
            '⟶' | '⇒' | '➔' | '➜' | '➡' => "→",
            '⇑' | '⬆' => "↑",
            '⇓' | '⬇' => "↓",
            _ => return None,
        }))
    }

    /// In a comment only what cannot be seen matters, and not what joins or colours an emoji.
    pub fn can_mislead_in_prose(self, character: char) -> bool {
        self == Self::Invisible && !matches!(character, '\u{200c}' | '\u{200d}' | '\u{fe0f}')
    }

    /// What `character` is, and what to do about it.
    pub fn describe(self, character: char) -> (String, String) {
        let code = format!("U+{:04X}", u32::from(character));
        let not = |kind: &str, meant: &dyn std::fmt::Display| {
            (format!("`{character}` is the {kind} {code}, and not `{meant}`"), format!("write `{meant}` in its place"))
        };
        match self {
            Self::Invisible => (format!("here stands the invisible character {code}"), "delete it".into()),
            Self::Blank => (format!("this blank is {code}, and not a space"), "write a space in its place".into()),
            Self::CurlyQuote(meant) => not("curly quote", &meant),
            Self::Sign(meant) => not("sign", &meant),
            Self::Letter(meant) if character < '\u{400}' => not("Greek letter", &meant),
            Self::Letter(meant) => not("Cyrillic letter", &meant),
            Self::FullWidth(meant) => not("full-width form", &meant),
        }
    }
}

/// Whether it is a Greek or Cyrillic letter that nobody would take for a Latin one.
pub fn is_foreign_letter(character: char) -> bool {
    ('\u{370}'..='\u{52f}').contains(&character) && Confusable::of(character).is_none()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_twin_is_foreign_and_has_its_latin_letter() {
        assert_eq!(FOREIGN_TWINS.chars().filter(|twin| !twin.is_ascii()).count(), LATIN_TWINS.len());
        assert_eq!(['\u{435}', '\u{3a7}'].map(Confusable::of), ['e', 'X'].map(|latin| Some(Confusable::Letter(latin))));
        assert_eq!(Confusable::of('；'), Some(Confusable::FullWidth(';')));
        assert_eq!([' ', 'é', 'α', '→', '¤'].map(Confusable::of), [None; 5]);
    }
}
