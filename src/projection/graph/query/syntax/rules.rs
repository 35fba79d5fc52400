//! Faults of a query that keeps to the grammar. The parser finds them at the end of their group.

use super::tokens::{Kind, Token, open_brackets};

/// The byte at which a rule is broken, and advice. `message` is the parser's for `tokens`.
pub(super) fn broken(message: &str, tokens: &[Token<'_>]) -> Option<(usize, String)> {
    let start = open_brackets(tokens).last().map_or(0, |place| place + 1);
    let group = &tokens[start..];
    let at_last = |word: &str, advice: &str| {
        Some((tokens.iter().rfind(|token| token.is(word))?.start, advice.to_owned()))
    };
    if message.contains("variable that is unbound") {
        let Some(token) = ungrouped(group) else {
            return at_last(
                "SELECT",
                "an expression here uses a variable that is not grouped; add that to GROUP BY",
            );
        };
        let advice =
            "is selected but not grouped; add it to GROUP BY, or select an aggregate of it";
        Some((token.start, format!("{} {advice}", token.text)))
    } else if message.contains("overrid") {
        let token = reassigned(group)?;
        Some((token.start, format!("{} has a value already; put a new name after AS", token.text)))
    } else if message.contains("Duplicated variable") {
        at_last("SELECT", "a variable is selected twice; take one out")
    } else if message.contains("SELECT * is not") {
        at_last("SELECT", "a query that groups or counts must name its variables, in place of *")
    } else if message.contains("The VALUES clause") {
        at_last("VALUES", "each row needs one value for each variable; write UNDEF for none")
    } else if message.contains("Repeated variables") {
        at_last("VALUES", "a variable is named twice; take one out")
    } else {
        None
    }
}

/// The tokens that stand in no bracket.
fn outermost<'a>(tokens: &[Token<'a>]) -> Vec<Token<'a>> {
    let mut depth = 0_usize;
    let is_outermost = |token: &&Token<'a>| {
        depth = depth.saturating_sub(token.is(") } ]").into());
        let is_outside = depth == 0;
        depth += usize::from(token.is("( { ["));
        is_outside
    };
    tokens.iter().filter(is_outermost).copied().collect()
}

fn ungrouped<'a>(select: &[Token<'a>]) -> Option<Token<'a>> {
    let outer = outermost(select);
    let keys = outer.iter().skip_while(|token| !token.is("GROUP"));
    let keys: Vec<_> =
        keys.take_while(|token| !token.is("HAVING ORDER")).map(|it| it.text).collect();
    let mut selected = outer.iter().take_while(|token| !token.is("{"));
    selected.find(|token| token.kind == Kind::Variable && !keys.contains(&token.text)).copied()
}

/// The first variable after `AS` that the group has before, or else the first that it has anywhere.
fn reassigned<'a>(group: &[Token<'a>]) -> Option<Token<'a>> {
    let mut places = foldhash::HashMap::<&str, (usize, usize)>::default();
    for token in group {
        places.entry(token.text).or_insert((token.start, token.start)).1 = token.start;
    }
    let assigned = || group.windows(2).filter(|pair| pair[0].is("AS")).map(|pair| pair[1]);
    let earlier = assigned().find(|token| places[token.text].0 < token.start);
    earlier.or_else(|| assigned().find(|token| places[token.text].1 > token.start))
}
