//! Keeps the picture between frames. Laying out an irregular network takes many frames' time, so
//! that runs on another thread, and the old picture stands in meanwhile.

use std::time::{Duration, Instant};

use ratatui::layout::Size;

use super::{Picture, Request, Subject, choose};
use crate::network::layout::LayoutKind;
use crate::tui::graph::Camera;
use crate::tui::job::Job;

/// How long a frame waits for a picture. Tests compare screens, which must not depend on time.
const PATIENCE: Duration = Duration::from_millis(if cfg!(test) { 60_000 } else { 8 });

#[derive(Default)]
pub struct PictureCache {
    pub latest: Option<Picture>,
    /// What `latest` is for, or will be once `next` has come.
    request: Option<Request>,
    next: Option<Job<Picture>>,
}

impl PictureCache {
    /// Asks for a picture in the first of `sizes` that the network fits in. One is made at a time.
    pub fn refresh(&mut self, subject: Subject, layout: LayoutKind, sizes: Vec<Size>) {
        let request = Request { sizes, layout, colored: subject.colored };
        if self.next.is_some() || self.request.as_ref() == Some(&request) {
            return;
        }
        self.request = Some(request.clone());
        let system = subject.system.clone();
        let metrics = subject.metrics.clone();
        self.next = Some(Job::spawn(move |_| {
            let subject = Subject { system: &system, metrics: &metrics, colored: request.colored };
            let (size, labels, drawing) = choose(subject, &request);
            Ok(Picture { size, labels, drawing, camera: Camera::default() })
        }));
        self.poll(Instant::now());
    }

    /// When to poll; none unless a picture is on its way.
    pub fn due(&self) -> Option<Instant> {
        self.next.as_ref().map(|job| job.due)
    }

    /// Says whether a picture has come.
    pub fn poll(&mut self, now: Instant) -> bool {
        let made = self.next.as_mut().and_then(|job| job.poll_until(PATIENCE, now));
        made.map(|made| (self.next, self.latest) = (None, made.ok())).is_some()
    }
}
