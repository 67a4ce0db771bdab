//! Which rows of a long list are in view.

use std::ops::Range;

#[derive(Default)]
pub struct Scroll {
    top: usize,
    followed: Option<(usize, usize)>,
}

impl Scroll {
    pub fn by(&mut self, rows: isize) {
        self.top = self.top.saturating_add_signed(rows);
    }

    /// Returns the rows in view. The view follows the cursor when that moves, and otherwise stays
    /// where it was scrolled to.
    pub fn follow(&mut self, cursor: usize, rows: usize, height: usize) -> Range<usize> {
        if self.followed.replace((cursor, height)) != Some((cursor, height)) {
            let margin = (height.saturating_sub(1) / 2).min(2);
            let lowest = (cursor + margin + 1).saturating_sub(height);
            self.top = self.top.max(lowest).min(cursor.saturating_sub(margin));
        }
        self.window(rows, height)
    }

    /// Like `follow`, for a cursor that covers several rows or columns.
    pub fn reveal(&mut self, cursor: Range<usize>, rows: usize, height: usize) -> Range<usize> {
        if self.followed.replace((cursor.start, height)) != Some((cursor.start, height)) {
            self.top = self.top.max(cursor.end.saturating_sub(height)).min(cursor.start);
        }
        self.window(rows, height)
    }

    pub fn window(&mut self, rows: usize, height: usize) -> Range<usize> {
        self.top = self.top.min(rows.saturating_sub(height));
        self.top..rows.min(self.top + height)
    }
}
