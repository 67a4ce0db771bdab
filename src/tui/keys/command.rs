//! What a key can ask for, and the contexts in which keys differ.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    Explorer,
    /// The list of next steps or of predecessors. Keys that it does not bind go to the explorer.
    Steps,
    /// The map of configurations. Keys that it does not bind go to the explorer.
    Map,
    /// Two variants side by side.
    Comparison,
    Picker,
    Menu,
    Page,
    Typing,
    /// Waiting for long work.
    Busy,
    Everywhere,
}

#[rustfmt::skip]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Up, Down, PageUp, PageDown, First, Last, Accept, Cancel, Complete, Find, Delete, WordLeft, WordRight,
    NextEnabled, PreviousEnabled, Select, SelectAll, ChooseOutcome, GoToNeighbor, PreviousCursor,
    Forward, Back, NewStep, ForwardRound, BackRound, GoTo, Run, Faster, Slower, RunUntil, BackUntil,
    SwitchDaemon, Transform, Shuffle, Edit, Corrupt, StartHere, Undo,
    LookAhead, Predecessors, Friendly, Converge, Hostile, FinishLoop, PlayLoop, BackToLoop, Check,
    NextBranch, PreviousBranch, Mark, Places, Previous, Compare, Watch, Break, Probes,
    SwitchView, Neighbors, SwitchTrace, SwitchLayout, SwitchColor, SwitchTheme, Ascii,
    Zoom, PanLeft, PanRight, PanUp, PanDown, Inspect, About,
    Follow, Answer, Prompt, Editor, NewFile, Save, Open, Help, Quit, Interrupt, Suspend, Redraw,
}

impl Command {
    /// Returns the command's name on the `:` line. This is the variant's name in kebab case, unless
    /// a clearer name is listed here.
    pub fn name(self) -> String {
        let clearer = match self {
            Self::Up => "previous-node",
            Self::Down => "next-node",
            Self::Accept => "fire",
            Self::Cancel => "deselect",
            Self::First => "start",
            Self::Last => "end",
            Self::GoTo => "goto",
            Self::Delete => "prune",
            Self::Shuffle => "new-start",
            Self::SwitchDaemon => "next-daemon",
            Self::Mark => "bookmark",
            Self::Previous => "switch-exploration",
            _ => "",
        };
        let variant = format!("{self:?}");
        let words = variant
            .chars()
            .flat_map(|c| c.is_uppercase().then_some('-').into_iter().chain(c.to_lowercase()));
        if clearer.is_empty() { words.skip(1).collect() } else { clearer.to_owned() }
    }

    /// Returns how many rows the command moves in a list with pages of `page` rows, or `None` if it
    /// is not a movement.
    pub fn rows(self, page: isize) -> Option<isize> {
        match self {
            Self::Up => Some(-1),
            Self::Down => Some(1),
            Self::PageUp => Some(-page),
            Self::PageDown => Some(page),
            Self::First => Some(isize::MIN),
            Self::Last => Some(isize::MAX),
            _ => None,
        }
    }
}
