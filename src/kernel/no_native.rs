//! On processors without a code generator, programs stay interpreted.

use super::program::{Cells, Code, SLOTS};
use crate::model::Value;

pub enum Native {}

impl Native {
    pub fn compile(_: &Code) -> Option<Self> {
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
