//! Reads TOML whose keys and fixed words may be in any letter case.

use std::ops::Range;

/// Whatever is refused as an unknown word is tried again in small letters, so that names,
/// passwords and paths keep their case. No byte moves, so an error's place holds for `text`.
pub(super) fn parse<T>(
    text: &str,
    read: fn(&str) -> Result<T, toml::de::Error>,
) -> Result<T, toml::de::Error> {
    let mut text = text.to_owned();
    loop {
        let error = match read(&text) {
            Ok(value) => return Ok(value),
            Err(error) => error,
        };
        let is_unknown =
            ["unknown variant", "unknown field"].map(|it| error.message().contains(it));
        let word = error.span().filter(|span| {
            let word = text.get(span.clone()).unwrap_or_default();
            let is_boolean = ["true", "false"].iter().any(|it| it.eq_ignore_ascii_case(word));
            (is_unknown.contains(&true) || is_boolean)
                && word.contains(|it: char| it.is_ascii_uppercase())
                && !word.contains('\n')
        });
        lower_on_like_lines(&mut text, word.ok_or(error)?);
    }
}

/// Every line that begins as the word's own does is mended at once, since there may be thousands.
fn lower_on_like_lines(text: &mut String, word: Range<usize>) {
    let line_start = text[..word.start].rfind('\n').map_or(0, |at| at + 1);
    let (lead, word) = (&text[line_start..word.start], &text[word]);
    let (old, new) = (format!("\n{lead}{word}"), format!("\n{lead}{}", word.to_ascii_lowercase()));
    *text = format!("\n{text}").replace(&old, &new).split_off(1);
}
