//! A position in the text of a contracts file, and the words and symbols that follow it.

use std::fmt;

/// Longer symbols come before their prefixes.
const SYMBOLS: [&str; 15] =
    ["<==>", ">>>", "==>", "<=", ">=", "==", "!=", "&&", "||", "::", "<<", ">>", "++", "--", "->"];

/// What is wrong with a contracts file, and where.
#[derive(Debug, PartialEq, Eq)]
pub struct Fault {
    line: usize,
    column: usize,
    pub message: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}: {}", self.line, self.column, self.message)
    }
}

#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    pub text: &'a str,
    /// The offset of the next token.
    pub start: usize,
    /// Where the last token ended.
    pub end: usize,
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$')
}

pub fn is_name(word: &str) -> bool {
    word.chars().next().is_some_and(|first| !first.is_ascii_digit()) && word.chars().all(is_word_character)
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Scanner<'a> {
        let mut scanner = Scanner { text, start: 0, end: 0 };
        scanner.advance(0);
        scanner
    }

    /// Goes past this many bytes, then past spaces and comments.
    fn advance(&mut self, bytes: usize) {
        self.end = self.start + bytes;
        let mut rest = self.text[self.end..].trim_start();
        while rest.starts_with("//") || rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, later)| later).trim_start();
        }
        self.start = self.text.len() - rest.len();
    }

    /// The next token; empty at the end of the text.
    pub fn peek(&self) -> &'a str {
        let rest = &self.text[self.start..];
        let word = rest.len() - rest.trim_start_matches(is_word_character).len();
        let symbol = || SYMBOLS.iter().find(|&&symbol| rest.starts_with(symbol)).map(|symbol| symbol.len());
        let character = || rest.chars().next().map_or(0, char::len_utf8);
        &rest[..if word > 0 { word } else { symbol().unwrap_or_else(character) }]
    }

    pub fn peek_second(&self) -> &'a str {
        let mut ahead = *self;
        ahead.take();
        ahead.peek()
    }

    pub fn take(&mut self) -> &'a str {
        let token = self.peek();
        self.advance(token.len());
        token
    }

    pub fn accept(&mut self, token: &str) -> bool {
        let is_next = self.peek() == token;
        if is_next {
            self.take();
        }
        is_next
    }

    pub fn expect(&mut self, token: &str) -> Result<(), Fault> {
        if self.accept(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    pub fn name(&mut self) -> Result<&'a str, Fault> {
        if is_name(self.peek()) { Ok(self.take()) } else { Err(self.expected("a name")) }
    }

    /// Up to a comment or the end of the line, or of a later line if that closes a parenthesis.
    pub fn take_line(&mut self) -> String {
        let mut taken = String::new();
        loop {
            let line = self.text[self.start..].lines().next().unwrap_or_default();
            let comment = [" //", "\t//", " #", "\t#"].iter().filter_map(|mark| line.find(mark)).min();
            let line = line[..comment.unwrap_or(line.len())].trim_end();
            taken += line;
            self.advance(line.len());
            if !line.ends_with([',', '(']) {
                return taken;
            }
        }
    }

    /// The tokens of a range, with one space wherever there was space or a comment.
    pub fn spelling(&self, start: usize, end: usize) -> String {
        let mut scanner = Scanner { text: &self.text[..end], start, end: start };
        let mut spelling = String::new();
        while !scanner.peek().is_empty() {
            spelling.extend((scanner.start > scanner.end).then_some(' '));
            spelling += scanner.take();
        }
        spelling
    }

    pub fn expected(&self, what: &str) -> Fault {
        match self.peek() {
            "" => self.fault(self.end, format!("expected {what}, but the file ends")),
            found => self.fault(self.start, format!("expected {what}, found `{}`", shortened(found))),
        }
    }

    pub fn fault(&self, offset: usize, message: impl Into<String>) -> Fault {
        let before = &self.text[..offset];
        let column = before.chars().rev().take_while(|&character| character != '\n').count() + 1;
        Fault { line: before.matches('\n').count() + 1, column, message: message.into() }
    }
}

pub fn shortened(text: &str) -> String {
    const LONGEST: usize = 160;
    text.char_indices().nth(LONGEST).map_or_else(|| text.to_owned(), |(cut, _)| format!("{}…", &text[..cut]))
}
