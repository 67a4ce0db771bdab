//! On processors without a code generator, programs stay interpreted.

use super::code::{Cells, Code, SLOTS};
use super::options::Options;
use crate::model::Value;

pub enum Native {}

impl Native {
    pub(super) fn compile(_: &Code, _: Options) -> Option<Self> {
        None
    }

    pub fn entry(&self, _: usize) -> Option<Entry<'_>> {
        match *self {}
    }

    pub fn run(&self, _: &[Value], _: Cells, _: &mut [Value]) {
        match *self {}
    }
}

#[derive(Clone, Copy)]
pub struct Entry<'a>(&'a Native);

impl Entry<'_> {
    pub fn run(self, _: &[Value], _: &[Value], _: &mut [Value; SLOTS]) -> Option<()> {
        match *self.0 {}
    }
}
