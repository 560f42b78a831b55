//! Telling by its key that a value must not be printed.

/// They count anywhere in a key, whatever separates their parts.
const FRAGMENTS: [&str; 12] = [
    "password",
    "passwd",
    "passphrase",
    "secret",
    "token",
    "credential",
    "apikey",
    "accesskey",
    "privatekey",
    "storepass",
    "keypass",
    "authorization",
];
/// These count only as the key's last word, since they are parts of harmless ones.
const LAST_WORDS: [&str; 8] = ["key", "keys", "pass", "pwd", "pw", "pin", "auth", "salt"];

pub(crate) fn looks_secret(key: &str) -> bool {
    let letters = key.chars().filter(char::is_ascii_alphabetic).collect::<String>();
    let letters = letters.to_ascii_lowercase();
    FRAGMENTS.iter().any(|fragment| letters.contains(fragment))
        || LAST_WORDS.iter().any(|word| last_word(key).eq_ignore_ascii_case(word))
}

/// `key` of `ssl.key2`, `SSL_KEY` and `sslKey`.
fn last_word(key: &str) -> &str {
    let mut words = key.rsplit(|c: char| !c.is_ascii_alphabetic());
    let word = words.find(|word| !word.is_empty()).unwrap_or_default();
    let is_hump = |pair: &[u8]| pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase();
    &word[word.as_bytes().windows(2).rposition(is_hump).map_or(0, |at| at + 1)..]
}

/// Whether `text` has something like `password=x` or `"token": "x"` in it.
pub(crate) fn holds_secret_setting(text: &str) -> bool {
    let is_oracle_login = text
        .strip_prefix("jdbc:oracle:")
        .and_then(|it| it.split_once('@'))
        .is_some_and(|(login, _)| login.contains('/'));
    let is_option = |word: &str| word.starts_with("--") && looks_secret(word);
    start_of_secret(text).is_some()
        || is_oracle_login
        || text.split(' ').rev().skip(1).any(is_option)
}

/// As much of a line as may be quoted.
pub(crate) fn before_secret(text: &str) -> String {
    start_of_secret(text).map_or_else(|| text.to_owned(), |start| format!("{}...", &text[..start]))
}

/// Where the value of the first such setting begins.
fn start_of_secret(text: &str) -> Option<usize> {
    let mut end = 0;
    text.split_inclusive(['=', ':']).find_map(|piece| {
        end += piece.len();
        let before = piece.strip_suffix(['=', ':'])?.trim_end_matches([' ', '\t', '"', '\'']);
        let key = before.rsplit(|c: char| !c.is_alphanumeric() && !"._-".contains(c)).next()?;
        looks_secret(key).then_some(end)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_and_settings_inside_values_are_told_from_harmless_ones() {
        for key in ["db.Password", "API_KEY", "sslKey", "client-secret.2", ".pwd", "keyStorePass"] {
            assert!(looks_secret(key), "{key}");
        }
        for key in ["keystore.type", "monkey", "bypass", "author", "port", ""] {
            assert!(!looks_secret(key), "{key}");
        }
        assert!(holds_secret_setting("jdbc:h2:mem;USER=a;PASSWORD=b"));
        assert!(holds_secret_setting(r#"{"token" : "b"}"#));
        assert!(holds_secret_setting("jdbc:oracle:thin:scott/tiger@db"));
        assert!(holds_secret_setting("-v --password tiger"));
        assert!(!holds_secret_setting("http://localhost/password?a=b"));
    }
}
