//! Glob patterns over the names of classes and methods.

use globset::{GlobBuilder, GlobMatcher};
use std::fmt;

/// `*` matches any run of characters, dots included.
#[derive(Clone, Debug)]
pub struct Pattern(GlobMatcher);

impl Pattern {
    pub fn parse(text: &str) -> Result<Pattern, String> {
        // No name holds a slash, so one can only be a package separator.
        let dotted = text.trim().replace('/', ".");
        if dotted.is_empty() {
            return Err("the pattern is empty".into());
        }
        let glob =
            GlobBuilder::new(&dotted).backslash_escape(true).build().map_err(|error| error.kind().to_string())?;
        Ok(Pattern(glob.compile_matcher()))
    }

    pub fn matches(&self, name: &str) -> bool {
        self.0.is_match(name)
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.0.glob().glob())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_match_whole_dotted_names() {
        let matches = |pattern: &str| Pattern::parse(pattern).unwrap().matches("a.b.Outer$Inner");
        assert_eq!(["a.*", "a.**", "a/b/*", "*$Inner", "a.{b,c}.*"].map(matches), [true; 5]);
        assert_eq!(["a", "a.b.Outer", "b.*"].map(matches), [false; 3]);
    }
}
