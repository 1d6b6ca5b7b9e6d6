//! Names in class files may hold any character. These keep them text in each medium.

use std::borrow::Cow;
use std::fmt::Write;

/// Writes the characters that `is_unsafe` picks as Java's `\uXXXX`.
pub fn unicode_escaped(text: &str, is_unsafe: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.chars().any(&is_unsafe) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::with_capacity(text.len() + 8);
    for character in text.chars() {
        if is_unsafe(character) {
            for unit in character.encode_utf16(&mut [0; 2]) {
                let _ = write!(escaped, "\\u{unit:04x}");
            }
        } else {
            escaped.push(character);
        }
    }
    Cow::Owned(escaped)
}

/// Control characters, line separators, and the marks that reorder text.
fn steers_display(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// For one line of a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    unicode_escaped(text, steers_display)
}

/// For a terminal, keeping line breaks and tabs.
pub fn printable_lines(text: &str) -> Cow<'_, str> {
    unicode_escaped(text, |character| !matches!(character, '\n' | '\t') && steers_display(character))
}

/// A Markdown code span, inside which GitHub neither links nor notifies; safe in a table cell.
pub fn markdown_code(text: &str) -> String {
    let text = text.replace("\\|", "\\u005c|").replace('|', "\\|");
    format!("`{}`", unicode_escaped(&text, |character| character == '`' || steers_display(character)))
}

/// Spreadsheets run a cell that opens like a formula, even if it is quoted.
pub fn csv_cell(text: &str) -> Cow<'_, str> {
    let text = printable(text);
    if text.trim_start().starts_with(['=', '+', '-', '@']) { Cow::Owned(format!("'{text}")) } else { text }
}

/// SARIF messages give a meaning to `{0}` and to `[text](target)`.
pub fn sarif_message(text: &str) -> String {
    printable(text).replace('{', "{{").replace('}', "}}").replace("](", "] (")
}

pub fn uri_path(path: &str) -> String {
    let mut encoded = String::with_capacity(path.len());
    for byte in path.bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~$".contains(&byte) {
            encoded.push(char::from(byte));
        } else {
            let _ = write!(encoded, "%{byte:02X}");
        }
    }
    encoded
}

/// JSON that can stand inside a `<script>` element, which `</script>` or `<!--` would upset.
pub fn script_json(json: &str) -> String {
    json.replace('<', "\\u003c")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terminal_escapes_are_defused() {
        assert_eq!(printable("a\x1b[31m\u{9b}\n\u{202e}é"), "a\\u001b[31m\\u009b\\u000a\\u202eé");
        assert_eq!(printable_lines("a\n\tb\r"), "a\n\tb\\u000d");
    }

    #[test]
    fn markdown_stays_in_its_span_and_cell() {
        assert_eq!(markdown_code("a`b|c\\|d"), "`a\\u0060b\\|c\\u005c\\|d`");
    }

    #[test]
    fn formulas_become_text() {
        assert_eq!(
            ["=1", " +1", "-1", "@A", "\t=1", "a=1"].map(csv_cell),
            ["'=1", "' +1", "'-1", "'@A", "\\u0009=1", "a=1"]
        );
    }

    #[test]
    fn sarif_has_no_links_or_placeholders() {
        assert_eq!(sarif_message("[a](1) {0} b[i]"), "[a] (1) {{0}} b[i]");
        assert_eq!(uri_path("a b/c:é#.java"), "a%20b/c%3A%C3%A9%23.java");
    }
}
