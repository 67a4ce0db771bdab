//! Maps keys to commands, and builds the help page and the bottom bar.

mod command;
mod table;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::text::{Line, Span};

pub use command::{Command, Context};
use table::{FIRST_HUNT, MOUSE, Row, TABLE};

use super::theme;
use super::widgets::pad;

const NAMED_KEYS: [(&str, KeyCode); 15] = [
    ("↑", KeyCode::Up),
    ("↓", KeyCode::Down),
    ("←", KeyCode::Left),
    ("→", KeyCode::Right),
    ("enter", KeyCode::Enter),
    ("space", KeyCode::Char(' ')),
    ("esc", KeyCode::Esc),
    ("tab", KeyCode::Tab),
    ("shift-tab", KeyCode::BackTab),
    ("home", KeyCode::Home),
    ("end", KeyCode::End),
    ("pgup", KeyCode::PageUp),
    ("pgdn", KeyCode::PageDown),
    ("delete", KeyCode::Delete),
    ("backspace", KeyCode::Backspace),
];

/// Parses a key as the table spells it, such as `ctrl-c` or `shift-tab`.
pub fn parse(name: &str) -> Option<KeyEvent> {
    if let Some(&(_, code)) = NAMED_KEYS.iter().find(|(known, _)| *known == name) {
        return Some(code.into());
    }
    for (prefix, modifier) in [
        ("ctrl-", KeyModifiers::CONTROL),
        ("shift-", KeyModifiers::SHIFT),
        ("alt-", KeyModifiers::ALT),
    ] {
        if let Some(rest) = name.strip_prefix(prefix) {
            return Some(KeyEvent::new(parse(rest)?.code, modifier));
        }
    }
    name.parse().ok().map(|c| KeyCode::Char(c).into())
}

/// Returns the name of a key as the table spells it.
pub fn name(key: KeyEvent) -> String {
    let named = NAMED_KEYS.iter().find(|(_, code)| *code == key.code);
    let name = named.map_or_else(|| key.code.to_string(), |&(name, _)| name.to_owned());
    if key.modifiers.contains(KeyModifiers::CONTROL) { format!("ctrl-{name}") } else { name }
}

fn same(bound: KeyEvent, pressed: KeyEvent) -> bool {
    let mut held = pressed.modifiers;
    // Shift is already part of the character that it makes.
    if matches!(pressed.code, KeyCode::Char(_) | KeyCode::BackTab) {
        held -= KeyModifiers::SHIFT;
    }
    bound.code == pressed.code && bound.modifiers == held
}

fn rows(context: Context) -> impl Iterator<Item = &'static Row> {
    TABLE.iter().filter(move |section| section.context == context).flat_map(|section| section.rows)
}

pub fn command(context: Context, key: KeyEvent) -> Option<Command> {
    let bound = |names: &str| names.split(' ').filter_map(parse).any(|bound| same(bound, key));
    let mut commands = rows(context).flat_map(|row| row.commands);
    commands.find(|(names, _)| bound(names)).map(|&(_, command)| command)
}

fn usual(names: &'static str) -> &'static str {
    names.split(' ').next().unwrap_or(names)
}

fn main_key(command: Command) -> &'static str {
    let mut commands = TABLE.iter().flat_map(|section| section.rows).flat_map(|row| row.commands);
    commands.find(|(_, bound)| *bound == command).map_or("", |(names, _)| usual(names))
}

/// Returns the main key of a command for a sentence. It stands in brackets, as in `[I]`, so that
/// it cannot be read as a word.
pub fn key(command: Command) -> String {
    format!("[{}]", main_key(command))
}

/// Gives the style of keys to each key in brackets that begins a word.
pub fn highlighted(line: Line<'static>) -> Line<'static> {
    let mut spans = Vec::new();
    for span in line.spans {
        let text = &*span.content;
        let mut done = 0;
        for (at, _) in text.match_indices('[') {
            let name = text[at + 1..].split_once(']').map(|(name, _)| name);
            let begins_word = at == 0 || text[..at].ends_with(' ');
            let is_key = |name: &&str| parse(name).is_some() && name.parse::<u8>().is_err();
            if let Some(name) = name.filter(is_key).filter(|_| begins_word && at >= done) {
                spans.push(Span::styled(text[done..at].to_owned(), span.style));
                spans.push(Span::styled(format!("[{name}]"), theme::KEY.not_dim()));
                done = at + name.len() + 2;
            }
        }
        spans.push(Span::styled(text[done..].to_owned(), span.style));
    }
    Line { spans, ..line }
}

/// Returns each of the explorer's commands, with its main key and its line of help.
pub fn explorer_commands() -> impl Iterator<Item = (Command, &'static str, &'static str)> {
    rows(Context::Explorer).flat_map(|row| {
        row.commands.iter().map(|&(names, command)| (command, usual(names), row.help))
    })
}

/// What the bottom bar puts first in some situation.
#[derive(Clone, Copy)]
pub enum Offer {
    /// A command with the words that the bar has for it now.
    Key(Command, &'static str),
    /// A command of the command line, as in `:shrink`.
    Typed(&'static str),
}

/// Returns the bottom bar. The `offered` commands come first, with their own words. If not all keys
/// fit, the least needed keys are dropped first.
pub fn bar(context: Context, offered: &[Offer], width: usize) -> Line<'static> {
    let entry = |row: &Row| {
        let (word, rank) = row.bar.filter(|_| {
            !offered
                .iter()
                .any(|it| matches!(it, Offer::Key(command, _) if *command == row.commands[0].1))
        })?;
        let keys: Vec<_> = row.commands.iter().map(|(names, _)| usual(names)).collect();
        let pair = matches!(row.commands[0].1, Command::Up | Command::PageUp);
        Some((if pair { keys.join(" ") } else { keys[0].to_owned() }, word, rank))
    };
    let first = offered.iter().map(|offer| match *offer {
        Offer::Key(command, word) => (main_key(command).to_owned(), word, 1),
        Offer::Typed(line) => (line.to_owned(), "", 1),
    });
    let mut entries: Vec<_> = first.chain(rows(context).filter_map(entry)).collect();
    loop {
        let spans = entries.iter().flat_map(|(key, word, _)| {
            [
                Span::styled(format!(" {key}"), theme::KEY),
                format!(" {word} ").replace("  ", " ").into(),
            ]
        });
        let mut line = Line::from_iter(spans);
        line.spans.last_mut().into_iter().for_each(|last| _ = last.content.to_mut().pop());
        let least_needed = (0..entries.len()).max_by_key(|&i| entries[i].2);
        match least_needed {
            Some(entry) if line.width() > width => drop(entries.remove(entry)),
            _ => return line,
        }
    }
}

/// Returns each section's title, and its keys with their descriptions.
fn sections(spell: fn(&str) -> String) -> Vec<(&'static str, Vec<(String, &'static str)>)> {
    let row = |row: &Row| {
        let spelled = |names: &str| names.split(' ').map(spell).collect::<Vec<_>>().join(" ");
        let keys: Vec<_> = row.commands.iter().map(|(names, _)| spelled(names)).collect();
        (keys.join(", "), row.help)
    };
    let keys = TABLE.iter().map(|section| (section.title, section.rows.iter().map(row).collect()));
    let mouse = MOUSE.iter().map(|&(gesture, help)| (gesture.to_owned(), help));
    let basics = FIRST_HUNT.iter().map(|&(command, help)| (spell(main_key(command)), help));
    let basics = [("The keys of a first hunt", basics.collect())];
    basics.into_iter().chain(keys).chain([("Mouse", mouse.collect())]).collect()
}

/// Returns the help page. Outside the explorer, the keys of `context` come first.
pub fn help(context: Context) -> Vec<Line<'static>> {
    let mut lines = Vec::new();
    let mut sections = sections(str::to_owned);
    let own = TABLE.iter().position(|section| section.context == context);
    if let Some(own) = own.filter(|_| context != Context::Explorer) {
        sections[..=own + 1].rotate_right(1);
    }
    for (title, rows) in sections {
        lines.push(Line::styled(title, theme::STRONG));
        for (keys, help) in rows {
            lines.push(Line::from(vec![Span::styled(pad(&keys, 19), theme::KEY), help.into()]));
        }
        lines.push(Line::default());
    }
    lines.pop();
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_reaches_its_own_command() {
        for section in TABLE {
            for &(names, expected) in section.rows.iter().flat_map(|row| row.commands) {
                for name in names.split(' ') {
                    let key = parse(name).unwrap_or_else(|| panic!("`{name}` is not a key"));
                    assert_eq!(command(section.context, key), Some(expected), "`{name}`");
                }
            }
        }
    }

    #[test]
    fn no_command_of_the_explorer_has_two_keys_except_for_the_arrows_of_vi() {
        let mut seen = Vec::new();
        for &(names, command) in rows(Context::Explorer).flat_map(|row| row.commands) {
            let own = names.split(' ').filter(|name| !["h", "j", "k", "l"].contains(name));
            assert!(own.count() == 1 && !seen.contains(&command), "`{names}`");
            seen.push(command);
        }
    }

    #[test]
    fn a_short_bar_keeps_help_and_quit() {
        assert_eq!(bar(Context::Explorer, &[], 16).to_string(), " ? help  q quit");
    }

    #[test]
    fn the_manual_lists_the_keys() {
        let mut page =
            "# Keys\n\n`?` shows this list inside the [explorer](explorer.md).\n".to_owned();
        for (title, rows) in sections(|name| format!("`{name}`")) {
            page += &format!("\n## {title}\n\n| key | does |\n| --- | --- |\n");
            page.extend(rows.iter().map(|(keys, help)| format!("| {keys} | {help} |\n")));
        }
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/keys.md");
        if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
            std::fs::write(path, &page).unwrap();
        }
        let written = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
        assert_eq!(written, page, "run this test with INSTA_UPDATE=always to rewrite docs/keys.md");
    }
}
