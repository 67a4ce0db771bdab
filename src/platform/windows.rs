//! Windows, which has no signals, no job control and no paste events.

pub mod files {
    use std::fs::{File, Metadata, OpenOptions};
    use std::io;
    use std::path::Path;
    use std::time::SystemTime;

    pub fn is_same(first: &Path, second: &Path) -> bool {
        first.canonicalize().is_ok_and(|first| Some(first) == second.canonicalize().ok())
    }

    /// Returns the file's creation time, which tells most replaced files from the old ones.
    pub fn generation(file: &Metadata) -> [u64; 3] {
        let created =
            file.created().ok().and_then(|it| it.duration_since(SystemTime::UNIX_EPOCH).ok());
        created.map_or([0; 3], |time| [0, time.as_secs(), time.subsec_nanos().into()])
    }

    /// The standard library cannot count a file's links on Windows.
    pub fn has_hard_links(_: &Metadata) -> bool {
        false
    }

    /// Does nothing, because a new file inherits the permissions of its folder.
    pub fn create_privately(_: &mut OpenOptions) {}

    /// Does nothing, because the folder inherits the permissions of the user's profile.
    pub fn make_private(_: &Path) -> io::Result<()> {
        Ok(())
    }

    pub fn copy_attributes(old: &File, new: &File) -> io::Result<()> {
        new.set_permissions(old.metadata()?.permissions())
    }

    pub fn sync(file: &File) -> io::Result<()> {
        file.sync_all()
    }

    /// Returns whether an error of `sync` only means that the file system has no such operation.
    pub fn lacks_sync(cause: &io::Error) -> bool {
        const ERROR_INVALID_FUNCTION: i32 = 1;
        const ERROR_NOT_SUPPORTED: i32 = 50;
        matches!(cause.raw_os_error(), Some(ERROR_INVALID_FUNCTION | ERROR_NOT_SUPPORTED))
    }
}

pub mod signals {
    /// Only runs `work`. Ctrl-C ends the process at once.
    pub fn on_interrupt<T>(_: impl FnOnce() + Send, work: impl FnOnce() -> T) -> T {
        work()
    }
}

pub mod terminal {
    use std::io;
    use std::sync::mpsc::Sender;
    use std::time::Duration;

    use crossterm::event::{self, Event as Input, KeyCode, KeyEvent, KeyModifiers};

    use crate::platform::lending::own_input;
    use crate::platform::{Event, HANGUP};

    /// Keys that arrive closer together than this were pasted. A held key repeats more slowly.
    const GAP_IN_A_PASTE: Duration = Duration::from_millis(5);
    /// An editor has to wait up to this long for the input.
    const LONGEST_WAIT: Duration = Duration::from_millis(100);

    /// Starts the thread that sends the console's input as events.
    pub fn listen(sender: &Sender<Event>, _restore: fn()) -> io::Result<()> {
        let sender = sender.clone();
        std::thread::spawn(move || {
            while let Ok(burst) = read_burst() {
                interpret(burst)
                    .into_iter()
                    .for_each(|input| drop(sender.send(Event::Input(input))));
            }
            let _ = sender.send(Event::Terminate(HANGUP));
        });
        Ok(())
    }

    /// Waits a moment for an event, and returns it with the keys that follow it without a pause.
    fn read_burst() -> io::Result<Vec<Input>> {
        let _own = own_input();
        if !event::poll(LONGEST_WAIT)? {
            return Ok(Vec::new());
        }
        let mut burst = vec![event::read()?];
        while burst.last().is_some_and(Input::is_key) && event::poll(GAP_IN_A_PASTE)? {
            burst.push(event::read()?);
        }
        Ok(burst)
    }

    /// Turns a burst that types several characters into one paste event. The console delivers
    /// pasted text as single keys, which the explorer would otherwise obey as commands.
    fn interpret(mut burst: Vec<Input>) -> Vec<Input> {
        for input in &mut burst {
            if let Input::Key(key) = input {
                remove_alt_gr(key);
            }
        }
        let text: String = burst.iter().filter_map(typed_character).collect();
        if text.chars().count() < 2 {
            return burst;
        }
        burst.retain(|input| !input.is_key());
        burst.insert(0, Input::Paste(text));
        burst
    }

    /// The console reports AltGr as Ctrl with Alt, although it is already part of a character such
    /// as `{` or `@`.
    fn remove_alt_gr(key: &mut KeyEvent) {
        let alt_gr = KeyModifiers::CONTROL | KeyModifiers::ALT;
        let is_symbol = matches!(key.code, KeyCode::Char(c) if !c.is_ascii_alphanumeric());
        if is_symbol && key.modifiers.contains(alt_gr) {
            key.modifiers -= alt_gr;
        }
    }

    fn typed_character(input: &Input) -> Option<char> {
        let key = input.as_key_press_event()?;
        match key.code {
            KeyCode::Enter => Some('\n'),
            KeyCode::Tab => Some('\t'),
            KeyCode::Char(c) if (key.modifiers - KeyModifiers::SHIFT).is_empty() => Some(c),
            _ => None,
        }
    }

    pub fn is_in_foreground() -> bool {
        true
    }

    pub fn with_modes_kept<T>(program: impl FnOnce() -> T) -> T {
        program()
    }

    pub fn has_job_control() -> bool {
        false
    }

    pub fn stop_job() -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn stop_process() -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    #[cfg(test)]
    mod tests {
        use crossterm::event::KeyEventKind;

        use super::*;

        /// Returns the press and the release that the console reports for one key.
        fn stroke(code: KeyCode, held: KeyModifiers) -> Vec<Input> {
            let kinds = [KeyEventKind::Press, KeyEventKind::Release];
            kinds.map(|kind| Input::Key(KeyEvent::new_with_kind(code, held, kind))).into()
        }

        #[test]
        fn a_burst_of_characters_is_a_paste() {
            let burst = [
                stroke(KeyCode::Char('D'), KeyModifiers::SHIFT),
                stroke(KeyCode::Char('y'), KeyModifiers::NONE),
                stroke(KeyCode::Char('{'), KeyModifiers::CONTROL | KeyModifiers::ALT),
                stroke(KeyCode::Enter, KeyModifiers::NONE),
                vec![Input::Resize(9, 9)],
            ];
            assert_eq!(
                interpret(burst.concat()),
                [Input::Paste("Dy{\n".into()), Input::Resize(9, 9)]
            );
        }

        #[test]
        fn one_character_and_repeated_arrows_stay_keys() {
            let letter = stroke(KeyCode::Char('q'), KeyModifiers::NONE);
            let arrows = vec![stroke(KeyCode::Right, KeyModifiers::NONE); 3].concat();
            for burst in [letter, arrows] {
                assert_eq!(interpret(burst.clone()), burst);
            }
        }

        #[test]
        fn alt_gr_makes_a_symbol_but_no_letter() {
            let both = KeyModifiers::CONTROL | KeyModifiers::ALT;
            let [brace, letter] = ['}', 'q'].map(KeyCode::Char);
            assert_eq!(interpret(stroke(brace, both)), stroke(brace, KeyModifiers::NONE));
            assert_eq!(interpret(stroke(letter, both)), stroke(letter, both));
        }
    }
}
