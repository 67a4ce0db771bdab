//! The flag `--threads`.

use std::num::NonZeroUsize;

use clap::Args;
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

use crate::error::{Error, Result};

const MAX_THREADS: usize = 1024;

#[derive(Args, Clone)]
pub struct Threads {
    /// How many threads to use; results do not depend on it [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl Threads {
    fn builder(&self) -> ThreadPoolBuilder {
        ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, |n| n.get().min(MAX_THREADS)))
    }

    /// Starts the threads that the whole process shares.
    pub fn start(&self) -> Result<()> {
        self.builder().build_global().map_err(failure)
    }

    /// Starts threads for one piece of work, so that other work does not have to wait for them.
    pub fn pool(&self) -> Result<ThreadPool> {
        self.builder().build().map_err(failure)
    }
}

fn failure(cause: ThreadPoolBuildError) -> Error {
    Error::new(format!("cannot start threads: {cause}")).help("lower --threads")
}
