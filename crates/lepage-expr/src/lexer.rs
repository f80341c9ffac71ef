//! Cuts a formula into tokens.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Token<'t> {
    Number(f64),
    Name(&'t str),
    /// Any other character. `**` arrives as `^`, and typographic signs as their plain forms.
    Symbol(char),
    End,
}

fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

fn continues_name(c: char) -> bool {
    starts_name(c) || c.is_ascii_digit()
}

/// Whether a formula can refer to `text` as a name.
pub fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && text.chars().all(continues_name)
}

/// The names that occur in a formula, but for those of columns.
pub fn names_in(text: &str) -> impl Iterator<Item = &str> {
    let mut before = Token::End;
    tokens(text).into_iter().filter_map(move |(token, _)| match (std::mem::replace(&mut before, token), token) {
        (Token::Symbol('.'), _) => None,
        (_, Token::Name(name)) => Some(name),
        _ => None,
    })
}

fn number_length(text: &str) -> usize {
    let run = |from: usize, dots: bool| {
        from + text[from..].bytes().take_while(|&b| b.is_ascii_digit() || (dots && b == b'.')).count()
    };
    let mantissa = run(0, true);
    let digits = match text.as_bytes()[mantissa..] {
        [b'e' | b'E', b'+' | b'-', ..] => mantissa + 2,
        [b'e' | b'E', ..] => mantissa + 1,
        _ => return mantissa,
    };
    Some(run(digits, false)).filter(|&end| end > digits).unwrap_or(mantissa)
}

/// The tokens with their byte offsets. The last is `End`.
pub(crate) fn tokens(text: &str) -> Vec<(Token<'_>, usize)> {
    let mut found = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let digits = number_length(rest);
        let (token, length) = if let Ok(number) = rest[..digits].parse() {
            (Token::Number(number), digits)
        } else if starts_name(first) {
            let length = rest.find(|c| !continues_name(c)).unwrap_or(rest.len());
            (Token::Name(&rest[..length]), length)
        } else if rest.starts_with("**") {
            (Token::Symbol('^'), 2)
        } else {
            let plain = match first {
                '−' | '–' => '-',
                '×' | '·' | '⋅' => '*',
                other => other,
            };
            (Token::Symbol(plain), first.len_utf8())
        };
        found.push((token, text.len() - rest.len()));
        rest = rest[length..].trim_start();
    }
    found.push((Token::End, text.len()));
    found
}
