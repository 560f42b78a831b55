//! Keeping the secrets in URLs out of whatever is printed or stored.

/// How the names of query parameters end whose values are secret.
const SECRET_ENDINGS: [&str; 10] = [
    "token",
    "secret",
    "password",
    "passwd",
    "signature",
    "credential",
    "apikey",
    "api_key",
    "api-key",
    "access_key",
];
/// Whole names, too short to be taken as endings.
const SECRET_NAMES: [&str; 3] = ["sig", "auth", "pwd"];

/// Removes `user:password@` and secret query values from every URL in `text`, nested ones included.
pub(crate) fn without_credentials(text: &str) -> String {
    for_each_url(text, |rest| without_secret_values(after_login(rest)))
}

/// Removes only `user:password@`, which unlike a query never says which file is meant.
pub(crate) fn without_logins(text: &str) -> String {
    for_each_url(text, |rest| after_login(rest).to_owned())
}

/// Rewrites what follows each `://`. A `file:` URL holds no secret, whatever its names look like.
fn for_each_url(text: &str, rewrite: impl Fn(&str) -> String) -> String {
    let mut pieces = text.split("://");
    let mut result = pieces.next().unwrap_or_default().to_owned();
    for rest in pieces {
        let scheme = result.rsplit(|c: char| !c.is_ascii_alphabetic()).next();
        let is_file = scheme.is_some_and(|scheme| scheme.eq_ignore_ascii_case("file"));
        result.push_str("://");
        result.push_str(&if is_file { rest.to_owned() } else { rewrite(rest) });
    }
    result
}

fn after_login(rest: &str) -> &str {
    let line = rest.split('\n').next().unwrap_or_default();
    // A password with a bare `/` or blank runs on past what looks like the host.
    let runs_on = has_no_valid_port(authority_of(line));
    let start = line.find('@').filter(|_| runs_on).map_or(0, |at| at + 1);
    let authority = authority_of(&line[start..]);
    // `host@id=corp` is a repository with a flag.
    let is_flag = |at: usize| {
        authority[at + 1..].split(['@', '?', '$']).next().is_some_and(|host| host.contains('='))
    };
    let login_end = authority.rmatch_indices('@').map(|(at, _)| at).find(|&at| !is_flag(at));
    &rest[start + login_end.map_or(0, |at| at + 1)..]
}

fn authority_of(rest: &str) -> &str {
    rest.split(['/', ' ']).next().unwrap_or_default()
}

fn has_no_valid_port(authority: &str) -> bool {
    let Some((_, port)) = authority.split_once(':') else { return false };
    let after_digits = port.trim_start_matches(|c: char| c.is_ascii_digit());
    let is_number = after_digits.len() < port.len()
        && after_digits.chars().next().is_none_or(|next| "!?#$,;`'\"<".contains(next));
    !(is_number || authority.contains('@') || authority.starts_with('[') || port.starts_with("${"))
}

fn without_secret_values(rest: &str) -> String {
    let Some((path, query)) = rest.split_once('?') else { return rest.to_owned() };
    let hidden = |parameter: &str| match parameter.split_once('=') {
        Some((name, value)) if is_secret(name) => {
            let is_end = |c: char| c.is_whitespace() || "#!$,`'\"<".contains(c);
            format!("{name}=...{}", &value[value.find(is_end).unwrap_or(value.len())..])
        }
        _ => parameter.to_owned(),
    };
    format!("{path}?{}", query.split('&').map(hidden).collect::<Vec<_>>().join("&"))
}

fn is_secret(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    SECRET_NAMES.contains(&name.as_str()) || SECRET_ENDINGS.iter().any(|end| name.ends_with(end))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn secrets_go_and_all_else_stays() {
        for (text, expected) in [
            ("wrap:mvn:https://bob:p@ss@localhost/r@1!g/a", "wrap:mvn:https://localhost/r@1!g/a"),
            ("http://bob:a/b+c=@localhost:1/a.jar@5", "http://localhost:1/a.jar@5"),
            ("mvn:http://bob:pw@localhost@id=corp!g/a", "mvn:http://localhost@id=corp!g/a"),
            (
                "`http://localhost/a?v=1&Access_Token=x` is",
                "`http://localhost/a?v=1&Access_Token=...` is",
            ),
            ("jar:http://localhost/z?sig=a/b!/a.jar", "jar:http://localhost/z?sig=...!/a.jar"),
        ] {
            assert_eq!(without_credentials(text), expected);
        }
        for text in ["http://[::1]/a@5", "mvn:http://localhost:1!g/a@5", "file://C:/a@b"] {
            assert_eq!(without_credentials(text), text);
        }
    }

    proptest! {
        #![proptest_config(crate::input::tests::seeded())]

        #[test]
        fn a_password_is_hidden_whatever_it_holds(password in "/?[a-z][a-z0-9/ #?=+%é]{0,12}") {
            let hidden = without_credentials(&format!("http://bob:{password}@localhost/a.jar"));
            prop_assert_eq!(hidden, "http://localhost/a.jar");
        }
    }
}
