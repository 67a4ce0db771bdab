//! Styles. They use the terminal's own palette, without white, black or yellow, so that they are
//! legible on any background. A style only emphasizes what a symbol or a word already says.

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier, Style};

use super::ascii;

pub const PLAIN: Style = Style::new();
pub const MUTED: Style = PLAIN.dim();
pub const STRONG: Style = PLAIN.bold();
pub const CURSOR: Style = PLAIN.reversed();
pub const KEY: Style = PLAIN.cyan().bold();
pub const GOOD: Style = PLAIN.green();
pub const BAD: Style = PLAIN.red();
pub const ENABLED: Style = PLAIN.cyan().bold();
pub const SELECTED: Style = PLAIN.green().bold();
pub const CHANGED: Style = PLAIN.bold().underlined();
pub const BADGE: Style = PLAIN.magenta().bold();
pub const LOOP: Style = PLAIN.magenta();
pub const POINTER: Style = PLAIN.cyan();
pub const LINK: Style = PLAIN.italic();
pub const ARROW: Style = POINTER.bold();
/// The colors of nodes that are colored by a variable, in the order of its values. Four of the
/// terminal's own colors come first, and then orange, teal, olive, violet, pink and brown.
pub const VALUES: [Style; 10] = [
    STRONG.blue(),
    STRONG.red(),
    STRONG.green(),
    STRONG.magenta(),
    STRONG.fg(Color::Indexed(172)),
    STRONG.fg(Color::Indexed(37)),
    STRONG.fg(Color::Indexed(100)),
    STRONG.fg(Color::Indexed(99)),
    STRONG.fg(Color::Indexed(205)),
    STRONG.fg(Color::Indexed(94)),
];

/// The high-contrast theme uses only colors from the 256-color table, which terminal themes do not
/// change.
const BACKGROUND: Color = Color::Indexed(231);
const FOREGROUND: Color = Color::Indexed(16);
const MUTED_FOREGROUND: Color = Color::Indexed(238);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Palette {
    /// The terminal's own colors
    #[default]
    Dark,
    /// The terminal's own colors, with blue instead of cyan, for a light background
    Light,
    /// Dark colors on white and nothing dimmed, as for a projector
    #[value(name = "high-contrast", alias = "contrast")]
    HighContrast,
    /// No colors
    #[value(name = "none")]
    Colorless,
}

impl Palette {
    fn choose(no_color: &str, foreground_background: &str) -> Self {
        match foreground_background.rsplit(';').next() {
            _ if !no_color.is_empty() => Self::Colorless,
            Some("7" | "15") => Self::Light,
            _ => Self::Dark,
        }
    }

    /// Returns the next palette and its description.
    fn next(self) -> (Self, &'static str) {
        match self {
            Self::Dark => (Self::HighContrast, "high contrast on white"),
            Self::HighContrast => (Self::Light, "for a light background"),
            Self::Light => (Self::Colorless, "no colors"),
            Self::Colorless => (Self::Dark, "for a dark background"),
        }
    }

    /// Adapts a cell to this palette. Colors are removed here, because crossterm's own handling of
    /// `NO_COLOR` also removes bold and reverse.
    fn adapt(self, cell: &mut Cell) {
        match self {
            Self::Light if cell.fg == Color::Cyan => cell.fg = Color::Blue,
            Self::Dark | Self::Light => {}
            Self::Colorless => cell.fg = Color::Reset,
            Self::HighContrast => {
                let plain = if cell.modifier.contains(Modifier::DIM) {
                    MUTED_FOREGROUND
                } else {
                    FOREGROUND
                };
                (cell.fg, cell.bg) = (darkened(cell.fg).unwrap_or(plain), BACKGROUND);
                cell.modifier.remove(Modifier::DIM);
            }
        }
    }
}

/// Returns a similar color with a contrast of at least 6 to 1 on white.
fn darkened(color: Color) -> Option<Color> {
    Some(Color::Indexed(match color {
        Color::Red => 124,
        Color::Green => 22,
        Color::Cyan => 25,
        Color::Blue => 20,
        Color::Magenta => 90,
        Color::Indexed(172) => 88,
        Color::Indexed(37) => 23,
        Color::Indexed(100) => 58,
        Color::Indexed(99) => 56,
        Color::Indexed(205) => 125,
        Color::Indexed(94) => 52,
        _ => return None,
    }))
}

/// The palette and the character set to which each finished frame is adapted.
#[derive(Clone, Copy, Debug, Default)]
pub struct Look {
    pub palette: Palette,
    pub is_ascii: bool,
}

impl Look {
    /// Uses the flags where they are given, and environment variables otherwise.
    pub fn new(palette: Option<Palette>, is_ascii: bool) -> Self {
        let variable = |name: &str| std::env::var(name).unwrap_or_default();
        let palette = palette
            .unwrap_or_else(|| Palette::choose(&variable("NO_COLOR"), &variable("COLORFGBG")));
        Self { palette, is_ascii: is_ascii || ascii::is_needed(variable) }
    }

    /// Switches to the next palette, and returns the notice that announces it.
    pub fn switch_palette(&mut self) -> String {
        let name;
        (self.palette, name) = self.palette.next();
        format!("Theme: {name}.")
    }

    pub fn apply(self, buffer: &mut Buffer) {
        buffer.content.iter_mut().for_each(|cell| self.palette.adapt(cell));
        if self.is_ascii {
            ascii::apply(buffer);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_environment_picks_the_palette() {
        assert_eq!(Palette::choose("", ""), Palette::Dark);
        assert_eq!(Palette::choose("", "0;default;15"), Palette::Light);
        assert_eq!(Palette::choose("1", "0;15"), Palette::Colorless);
    }
}
