//! Lays out generated code as rustfmt would. rustfmt itself leaves macro calls alone, and `cargo test` cannot count on it.

const WIDTH: usize = 120;
const INDENT: &str = "    ";

/// The text, one level deeper.
pub fn indent(text: &str) -> String {
    text.lines().map(|line| if line.is_empty() { "\n".to_owned() } else { format!("{INDENT}{line}\n") }).collect()
}

/// A body between two lines.
pub fn block(open: &str, body: &str, close: &str) -> String {
    format!("{open}\n{}{close}", indent(body))
}

/// A call of a macro.
pub fn call(name: &str, body: &str) -> String {
    block(&format!("\n{name}! {{"), body, "}\n")
}

/// Items in braces, each on lines of its own.
pub fn braced(head: &str, items: impl IntoIterator<Item = String>) -> String {
    block(&format!("{head} {{"), &items.into_iter().map(|item| item + ",\n").collect::<String>(), "}\n")
}

/// Items with commas between `open` and `close`, for a place `depth` levels deep: on one line, or else one on each.
pub fn list(depth: usize, open: &str, items: &[String], close: &str) -> String {
    let one_each = || items.iter().map(|item| format!("{item},\n")).collect::<String>();
    on_one_line(depth, open, items, close).unwrap_or_else(|| block(open.trim_end(), &one_each(), close.trim_start()))
}

/// Like [`list`], but with as many items on each line as fit.
pub fn filled(depth: usize, open: &str, items: &[String], close: &str) -> String {
    let lines = || fill(depth + 1, "", items.iter().map(|item| format!("{item},")));
    on_one_line(depth, open, items, close).unwrap_or_else(|| block(open.trim_end(), &lines(), close.trim_start()))
}

/// `name: ty`, broken inside the type's outer brackets if it is too long for a line.
pub fn declaration(depth: usize, name: &str, ty: &str) -> String {
    match ty.strip_suffix('>').and_then(|ty| ty.split_once('<')) {
        Some((outer, inner)) => list(depth, &format!("{name}: {outer}<"), &texts([inner]), ">"),
        None => format!("{name}: {ty}"),
    }
}

/// A comment whose lines start with `marker`. A line break in the text starts a paragraph.
pub fn comment(depth: usize, marker: &str, text: &str) -> String {
    let paragraph = |text: &str| fill(depth, &format!("{marker} "), text.split(' ').map(String::from));
    text.lines().map(paragraph).collect::<Vec<_>>().join(&format!("{marker}\n"))
}

/// A doc comment.
pub fn doc(depth: usize, text: &str) -> String {
    comment(depth, "///", text)
}

/// Each item as text.
pub fn texts(items: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    items.into_iter().map(|item| item.to_string()).collect()
}

fn on_one_line(depth: usize, open: &str, items: &[String], close: &str) -> Option<String> {
    let line = match items {
        [] => format!("{}{}", open.trim_end(), close.trim_start()),
        _ => format!("{open}{}{close}", items.join(", ")),
    };
    // One column is left for the comma that may follow.
    (depth * INDENT.len() + line.len() < WIDTH && !line.contains('\n')).then_some(line)
}

fn fill(depth: usize, prefix: &str, words: impl Iterator<Item = String>) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        match lines.last_mut().filter(|line| depth * INDENT.len() + line.len() + word.len() < WIDTH) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(format!("{prefix}{word}")),
        }
    }
    lines.into_iter().map(|line| line + "\n").collect()
}

#[test]
fn a_list_breaks_only_when_it_must() {
    assert_eq!(list(0, "A { ", &texts(["a", "b"]), " }"), "A { a, b }");
    assert_eq!(list(28, "A { ", &texts(["a", "b"]), " }"), "A {\n    a,\n    b,\n}");
    assert_eq!(filled(27, "&[", &texts([10, 20, 30]), "]"), "&[\n    10, 20,\n    30,\n]");
}
