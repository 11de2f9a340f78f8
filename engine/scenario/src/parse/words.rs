//! The words of one statement.

use crate::error::Checked;

/// What is still to be read.
pub(super) struct Words<'a>(&'a str);

impl<'a> Words<'a> {
    pub(super) fn new(code: &'a str) -> Self {
        Self(code)
    }

    pub(super) fn optional(&mut self) -> Option<&'a str> {
        let text = self.0.trim_start();
        let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        self.0 = rest;
        Some(word).filter(|word| !word.is_empty())
    }

    /// `what` describes the word, in case it is missing.
    pub(super) fn next(&mut self, what: &str) -> Checked<&'a str> {
        self.optional().ok_or_else(|| format!("{what} is missing"))
    }

    pub(super) fn keyword(&mut self) -> Checked<String> {
        self.next("a statement").map(str::to_ascii_lowercase)
    }

    pub(super) fn name(&mut self, what: &str) -> Checked<String> {
        match self.next(what)? {
            word if word.contains('=') => Err(format!("{what} is missing before `{word}`")),
            word => Ok(word.into()),
        }
    }

    pub(super) fn symbol(&mut self) -> Checked<String> {
        self.name("the symbol")
    }

    pub(super) fn id(&mut self) -> Checked<String> {
        self.name("the order's id")
    }

    /// Reads all the remaining words alike.
    pub(super) fn list<T>(&mut self, read: impl Fn(&str) -> Checked<T>) -> Checked<Vec<T>> {
        std::iter::from_fn(|| self.optional()).map(read).collect()
    }

    /// Reads all the remaining words as `KEY=VALUE`. Keys come in lower case.
    pub(super) fn pairs(&mut self) -> Checked<Vec<(String, &'a str)>> {
        let mut pairs: Vec<(String, &str)> = Vec::new();
        while let Some(word) = self.optional() {
            let pair = word.split_once('=').filter(|(_, value)| !value.is_empty());
            let (key, value) = pair.ok_or_else(|| format!("`{word}` is not KEY=VALUE"))?;
            let key = key.to_ascii_lowercase();
            if pairs.iter().any(|(known, _)| *known == key) {
                return Err(format!("the key `{key}` is repeated"));
            }
            pairs.push((key, value));
        }
        Ok(pairs)
    }

    pub(super) fn rest(self) -> &'a str {
        self.0
    }

    pub(super) fn end(mut self) -> Checked<()> {
        self.optional().map_or(Ok(()), |word| Err(format!("unexpected `{word}`")))
    }
}

pub(super) fn unknown_key<T>(key: &str) -> Checked<T> {
    Err(format!("unknown key `{key}`"))
}

pub(super) fn required<T>(value: Option<T>, key: &str) -> Checked<T> {
    value.ok_or_else(|| format!("`{key}=` is missing"))
}
