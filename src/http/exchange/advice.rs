//! Messages are written once, for the command line. A page gives its own way to the same end.

use std::sync::LazyLock;

use regex::Regex;

#[rustfmt::skip]
const WAYS: [(&str, &str); 13] = [
    (r"`fairweave profile show [^`]*`", "the profile's page"),
    (r"`fairweave profile list`", "the page Profiles"),
    (r"`fairweave (account|token) list`", "the page Tokens"),
    (r"`fairweave group list`", "the page Groups"),
    (r"`fairweave undo --list`", "the page Corrections"),
    (r"; `fairweave (list|sources|harvest list|links --roles)` [a-z ]+", ""),
    (r"; `fairweave load RECORD --describe FILE` measures them", ""),
    (r"Sign in, or send `Authorization: .*", "Sign in first."),
    (r"name their --profile", "choose their profile"),
    (r"(Add it|Records are stored) with `fairweave [^`]*`", "Ask an admin of the catalogue"),
    (r"run one with `fairweave update`.*", "run one on the page Corrections"),
    (r"Set the base URL with --base-url.*", "Ask the catalogue's operator to set the base URL"),
    (r"run `fairweave ([a-z]+)[^`]*`", "ask the catalogue's operator for that"),
];

pub(super) fn in_browser(message: &str) -> String {
    static PATTERNS: LazyLock<Vec<(Regex, &str)>> = LazyLock::new(|| {
        WAYS.iter().filter_map(|(pattern, way)| Some((Regex::new(pattern).ok()?, *way))).collect()
    });
    let reworded = |text: String, (pattern, way): &(Regex, &str)| {
        pattern.replace_all(&text, *way).into_owned()
    };
    PATTERNS.iter().fold(message.into(), reworded)
}

#[cfg(test)]
mod tests {
    use super::in_browser;

    #[test]
    fn a_command_gives_way_to_a_page_or_to_the_operator() {
        for (message, shown) in [
            (
                "there is no group \"x\"; `fairweave group list` shows all",
                "there is no group \"x\"; the page Groups shows all",
            ),
            ("there is no source \"x\"; `fairweave sources` shows all", "there is no source \"x\""),
            (
                "if that is right, run `fairweave harvest run a --force`",
                "if that is right, ask the catalogue's operator for that",
            ),
        ] {
            assert_eq!(in_browser(message), shown);
        }
    }
}
