//! CQS and Nasdaq write a symbol's suffix differently.

use crate::sip::Symbol;

/// The suffixes that CQS writes as words, and Nasdaq's sign for each.
const WORDS: [(&[u8], u8); 8] = [
    (b"WS", b'+'),
    (b"WD", b'$'),
    (b"CL", b'*'),
    (b"CV", b'%'),
    (b"EC", b'!'),
    (b"PP", b'@'),
    (b"U", b'='),
    (b"TEST", b'~'),
];

/// A CQS symbol as OUCH and ITCH write it: `BRK/B` is `BRK.B`, and `BACpA` is `BAC-A`. A full stop
/// is read as a slash.
#[inline]
pub fn nasdaq_symbol(symbol: Symbol) -> Symbol {
    let is_plain = |byte: &u8| byte.is_ascii_uppercase() || *byte == b' ';
    if symbol.0.iter().all(is_plain) { symbol } else { translate(&symbol.0) }
}

/// No step writes more than it reads, so the result fits.
fn translate(mut rest: &[u8]) -> Symbol {
    let (mut symbol, mut len) = (Symbol::BLANK, 0);
    while let Some((&byte, tail)) = rest.split_first() {
        rest = tail;
        symbol.0[len] = match byte {
            b'p' => b'-',
            b'r' => b'^',
            b'w' => b'#',
            b'/' | b'.' => {
                let word_len = tail.iter().take_while(|it| it.is_ascii_uppercase()).count();
                match WORDS.iter().find(|(word, _)| *word == &tail[..word_len]) {
                    Some(&(_, sign)) => {
                        rest = &tail[word_len..];
                        sign
                    }
                    // A warrant's class follows its sign directly.
                    None if symbol.0[..len].ends_with(b"+") => continue,
                    None => b'.',
                }
            }
            other => other,
        };
        len += 1;
    }
    symbol
}
