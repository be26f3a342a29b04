//! The words and signs of a rule, and errors that point at one.

/// Longer signs come first, so that they are not taken for their starts.
const SIGNS: [&str; 15] =
    ["<=", ">=", "==", "!=", "**", "<", ">", "+", "-", "*", "/", "^", "(", ")", ","];
const KEYWORDS: [&str; 3] = ["and", "or", "not"];
/// The characters on each side of a mistake that are shown.
const CONTEXT: usize = 50;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Name(&'a str),
    /// A choice, in quotes.
    Text(&'a str),
    /// A sign or a keyword.
    Sign(&'static str),
    End,
}

/// A byte of the rule, and what is wrong there.
pub(super) type Mistake = (usize, String);

/// Each token, with the byte at which it starts. The last is the end.
pub(super) fn tokens(text: &str) -> Result<Vec<(usize, Token<'_>)>, Mistake> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while !rest.is_empty() {
        let at = text.len() - rest.len();
        let (token, length) = first_token(rest).map_err(|cause| (at, cause))?;
        tokens.push((at, token));
        rest = rest[length..].trim_start();
    }
    tokens.push((text.len(), Token::End));
    Ok(tokens)
}

fn first_token(text: &str) -> Result<(Token<'_>, usize), String> {
    if let Some(sign) = SIGNS.into_iter().find(|sign| text.starts_with(sign)) {
        return Ok((Token::Sign(if sign == "**" { "^" } else { sign }), sign.len()));
    }
    match text.chars().next().unwrap_or_default() {
        mark @ ('\'' | '"' | '`') => {
            let (inside, _) = text[1..].split_once(mark).ok_or("this quotation is not closed")?;
            Ok((
                if mark == '`' { Token::Name(inside) } else { Token::Text(inside) },
                inside.len() + 2,
            ))
        }
        '0'..='9' | '.' => {
            let is_part = |&(at, c): &(usize, char)| {
                c.is_alphanumeric()
                    || c == '.'
                    || ("+-".contains(c) && text[..at].ends_with(['e', 'E']))
            };
            let word =
                &text[..text.char_indices().find(|it| !is_part(it)).map_or(text.len(), |it| it.0)];
            let number = word.parse().ok().filter(|number: &f64| number.is_finite());
            Ok((
                Token::Number(number.ok_or("this is no finite number; write products as `2*x`")?),
                word.len(),
            ))
        }
        first if first.is_alphabetic() || first == '_' => {
            let word =
                text.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or(text);
            Ok((
                KEYWORDS.into_iter().find(|it| *it == word).map_or(Token::Name(word), Token::Sign),
                word.len(),
            ))
        }
        '=' => Err("`=` is no comparison; write `==`".into()),
        '&' | '|' | '!' => Err("write `and`, `or` and `not` as words".into()),
        other => Err(format!("{other:?} has no meaning in a rule")),
    }
}

/// The cause, and then the rule with a mark under the place.
pub(super) fn marked(text: &str, (at, cause): Mistake) -> String {
    let plain = |c: char| if c.is_control() { ' ' } else { c };
    let before: Vec<char> = text[..at].chars().rev().take(CONTEXT).collect();
    let shown: String =
        before.iter().rev().copied().chain(text[at..].chars().take(CONTEXT)).map(plain).collect();
    format!("{cause}\n  {shown}\n  {}^", " ".repeat(before.len()))
}
