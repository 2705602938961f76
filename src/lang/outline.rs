//! A source as an editor sees it: what each piece of text is, and which names it defines.

use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Text that has no effect.
    Comment,
    String,
    Number,
    /// A command that decides what runs next.
    Control,
    /// A command that reads or writes.
    InputOutput,
    /// Any other command.
    Operator,
    Variable,
    Label,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub span: Span,
    pub role: Role,
    /// What it means, where that can be told even in a source with errors.
    pub meaning: Option<String>,
}

/// Something that an editor lists. A variable or a label with this name stands for it.
#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    pub role: Role,
    pub span: Span,
}

/// Both lists are in the order of the text, and no two tokens overlap.
#[derive(Debug, Default)]
pub struct Outline {
    pub tokens: Vec<Token>,
    pub symbols: Vec<Symbol>,
}

impl Outline {
    pub fn add(&mut self, span: Span, role: Role) -> &mut Token {
        self.tokens.push_mut(Token { span, role, meaning: None })
    }

    pub fn define(&mut self, span: Span, role: Role, name: impl Into<String>) {
        self.symbols.push(Symbol { name: name.into(), role, span });
    }

    pub fn token_at(&self, offset: u32) -> Option<&Token> {
        let index = self.tokens.partition_point(|token| token.span.end <= offset);
        self.tokens.get(index).filter(|token| token.span.covers(offset))
    }
}
